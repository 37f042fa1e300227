"""Lifting: the robot reaches over a clear strip, and its load adds nothing to its disc."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Dict, Iterable, List, NamedTuple, Optional

import numpy as np

from namo_core.errors import InvalidRun
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.raster import Patch, inflate, rasterize
from namo_core.floor.routes import Router
from namo_core.floor.stands import drive_to, keeps_clear, objects_on, stand, stand_point
from namo_core.floor.ways import Crew, Scene, Step
from namo_core.values.actions import Carry
from namo_core.values.geometry import Outline, Path, Point, Pose, Track, bearing
from namo_core.values.grid import FREE, OCCUPIED, Cell, Grid
from namo_core.values.objects import LIFT, MapObject
from namo_core.values.snapshot import Load, Robot


class Lifting:
    """The `Way` of the paper."""

    name, weight = LIFT, 1

    def starts(self, item: MapObject, robot: Robot) -> Dict[int, Point]:
        return dict(enumerate(item.grasp_points))

    def has_floor(
        self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell, optimistic: bool = False
    ) -> bool:
        """A thin wall fits between the robot and the object, so the whole strip is tested."""
        floor = _strip(space.grid, space.robot, item, cell)
        return floor is None or _floor_is_clear(space, floor.cells, optimistic)

    def blockers(self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell) -> List[MapObject]:
        floor = _strip(space.grid, space.robot, item, cell)
        return (
            [other for other in objects_on(space.objects, floor.outline) if other.id != item.id]
            if floor
            else []
        )

    def aim(self, item: MapObject, grasp: int, to: Pose) -> Pose:
        return to

    def admits(self, space: FreeSpace, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
        """Condition (ii): its true footprint lies on known free floor, clear of other objects and the zones.

        It keeps the robot's margin from them, twice over: an error of heading moves the load further than the base.
        """
        footprint, grid, margin = placed.footprint, space.grid, 2 * space.robot.margin
        return (
            all(grid.contains(grid.cell(corner)) for corner in footprint)
            and _floor_is_clear(
                space, inflate(grid, placed, margin) if margin else rasterize(grid, footprint)
            )
            and all(other.id == placed.id for other in objects_on(space.objects, footprint, margin))
            and keeps_clear(placed, keep_clear, margin)
        )

    def end(
        self,
        before: FreeSpace,
        space: FreeSpace,
        item: MapObject,
        placed: MapObject,
        grasp: int,
        track: Track,
    ) -> Optional[Point]:
        """Conditions (i) and (iii): the robot can get to the same grasp point there, outside the object's zone."""
        point, zone = placed.grasp_points[grasp], space.zone(placed)
        # Lifting only frees cells, so the second flood is needed only where the first does not reach.
        cell = stand(space.grid, point, space.sure, zone)
        if cell is not None and not before.reachable[cell]:
            cell = stand(space.grid, point, space.reachable, zone)
        if (
            cell is None
            or not self.has_floor(space, placed, grasp, cell)
            or self.blockers(space, placed, grasp, cell)
        ):
            return None
        return stand_point(space.grid, point, cell)

    def action(self, space: FreeSpace, router: Router, item: MapObject, step: Step, start: Path) -> Carry:
        space = space.with_objects(space.objects, Pose(*start[-1]))
        return Carry(item.id, step.grasp, step.item.pose, start[:-1] + drive_to(router, space, step.release))

    def carry_out(self, crew: Crew, item: MapObject, action: Carry) -> None:
        self.finish(crew, crew.grasp(item, action.grasp), action)

    def finish(self, crew: Crew, load: Load, action: Carry) -> None:
        """For a robot that has hold of the object already."""
        if not crew.drive(action.path):
            return
        space = crew.look()
        if space.snapshot.load is not None and self.admits(space, load.item.at(action.to)):
            crew.release(load, action.to)

    def replay(self, scene: Scene, item: MapObject, action: Carry) -> None:
        if action.grasp >= len(item.kind.grasps):
            raise InvalidRun(f"{item.id} has no grasp {action.grasp}")
        scene.take(item)
        _check_reach(scene, item, action.grasp, action.path[0], "grasp")
        scene.drive(action.path)
        _check_reach(scene, item.at(action.to), action.grasp, action.path[-1], "release")
        scene.put(item.at(action.to))


def _check_reach(scene: Scene, item: MapObject, grasp: int, point: Point, verb: str) -> None:
    miss = math.dist(point, item.grasp_points[grasp])
    if miss > scene.slack:
        raise InvalidRun(f"the robot is {miss:.3f} m from the {verb} point of {item.id}")
    obstacle = scene.between(point, item)
    if obstacle:
        raise InvalidRun(f"{obstacle} stands between the robot and {item.id} at the {verb}")


class _Strip(NamedTuple):
    outline: Outline
    cells: Patch


@lru_cache(maxsize=2048)
def _strip(grid: Grid, robot: Robot, item: MapObject, cell: Cell) -> Optional[_Strip]:
    """The floor between a stand and an object: wide for the base to close in, then as narrow as the gripper.

    It stops one cell short of the object.
    """
    point = grid.center(cell)
    nearest = _nearest_on(item.footprint, point)
    length = math.dist(point, nearest) - grid.resolution
    if length <= 0:
        return None
    base, fingers = robot.radius / 2, min(robot.gripper_width, robot.radius) / 2
    shoulder = max(length - robot.radius / 2, length / 2)
    side = ((0, base), (shoulder, base), (shoulder, fingers), (length, fingers))
    frame = Pose(*point, bearing(point, nearest))
    outline = tuple(map(frame.to_world, (*side, *((x, -y) for x, y in reversed(side)))))
    return _Strip(outline, rasterize(grid, outline))


def _nearest_on(outline: Outline, point: Point) -> Point:
    def on_edge(start: Point, end: Point) -> Point:
        dx, dy = end.x - start.x, end.y - start.y
        share = ((point.x - start.x) * dx + (point.y - start.y) * dy) / (dx * dx + dy * dy or 1)
        share = min(max(share, 0), 1)
        return Point(start.x + share * dx, start.y + share * dy)

    return min(map(on_edge, outline, outline[1:] + outline[:1]), key=lambda other: math.dist(other, point))


def _floor_is_clear(space: FreeSpace, patch: Patch, optimistic: bool = False) -> bool:
    """Whether the cells are free in the fixed layer; if `optimistic`, unknown ones will do."""
    cells = space.snapshot.occupancy[patch.window][patch.mask]
    return not np.count_nonzero(cells == OCCUPIED if optimistic else cells != FREE)
