"""Hauling: the load stays on the floor, and moves with the robot as one rigid body."""

from __future__ import annotations

import math
from typing import Dict, Iterable, List, Optional

import numpy as np
import shapely

from namo_core.errors import InvalidRun
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Route, Router
from namo_core.floor.stands import keeps_clear, objects_on, stand, stand_point
from namo_core.floor.tracks import Hitch, Yard
from namo_core.floor.ways import Crew, Scene, Step
from namo_core.values.actions import FIRST_HITCH, Haul
from namo_core.values.geometry import Outline, Path, Point, Pose, Track, bearing, path_length, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED, Cell
from namo_core.values.objects import HAUL, MapObject
from namo_core.values.snapshot import Robot

_FACING = math.radians(5)
_END_TURN = 0.03
_SIDEWAYS_SHARE = 0.02
_WATCH_GRAIN = 0.05
_LOOK_AHEAD = 20
"""So many of those grains ahead are watched."""


class Hauling:
    name, weight = HAUL, 6

    def starts(self, item: MapObject, robot: Robot) -> Dict[int, Point]:
        return dict(enumerate(item.grasp_points, FIRST_HITCH))

    def has_floor(
        self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell, optimistic: bool = False
    ) -> bool:
        """No wall stands between the robot and the object."""
        cells = Route(space.grid, _link(space, item, cell)).cells
        values = space.snapshot.occupancy[tuple(cells.clip(0, np.array(space.grid.shape) - 1).T)]
        return not (values == OCCUPIED if optimistic else values != FREE).any()

    def blockers(self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell) -> List[MapObject]:
        start, end = _link(space, item, cell)
        return [other for other in objects_on(space.objects, (start, end, end)) if other.id != item.id]

    def aim(self, item: MapObject, grasp: int, to: Pose) -> Pose:
        return to

    def admits(self, space: FreeSpace, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
        """The floor is tested with the track."""
        return keeps_clear(placed, keep_clear, space.robot.margin)

    def end(
        self,
        before: FreeSpace,
        space: FreeSpace,
        item: MapObject,
        placed: MapObject,
        grasp: int,
        track: Track,
    ) -> Optional[Point]:
        """Only for a `track` that was searched for the object as it stands."""
        if len(track) < 2:
            return None
        hitch = Hitch.at(item, track[0].point)
        there, tolerance = hitch.load_at(track[-1]).pose, space.grid.resolution / 2
        miss = math.dist(there.point, placed.pose.point) + hitch.arm * abs(
            wrap_angle(there.yaw - placed.pose.yaw)
        )
        reach = max(math.dist(track[0].point, pose.point) for pose in track)
        if (
            miss > tolerance
            or not space.grid.contains(space.grid.cell(track[0]))
            or not before.reachable[space.grid.cell(track[0])]
        ):
            return None
        return stand_after(space, placed, track[-1]) if Yard(space, hitch, reach).allows(track) else None

    def action(self, space: FreeSpace, router: Router, item: MapObject, step: Step, start: Path) -> Haul:
        return Haul.along(item.id, step.grasp, step.item.pose, step.track)

    def carry_out(self, crew: Crew, item: MapObject, action: Haul) -> None:
        hitch = Hitch.at(item, action.path[0])
        lookout = _Lookout(crew, hitch, action.track)
        if lookout.is_clear():
            crew.haul(crew.grasp(item, action.grasp), action.track, lookout.is_clear)

    def replay(self, scene: Scene, item: MapObject, action: Haul) -> None:
        track, index = action.track, action.grasp - FIRST_HITCH
        if index >= len(item.kind.grasps):
            raise InvalidRun(f"{item.id} has no grasp {index}")
        scene.take(item)
        if math.dist(track[0].point, item.grasp_points[index]) > scene.slack:
            raise InvalidRun(f"the robot is not at the grasp point of {item.id}")
        obstacle = scene.between(track[0].point, item)
        if obstacle:
            raise InvalidRun(f"{obstacle} stands between the robot and {item.id}")
        if abs(wrap_angle(bearing(track[0], item.pose) - track[0].yaw)) > _FACING:
            raise InvalidRun(f"the robot does not face {item.id}")
        sideways = sum(
            abs(Pose(*start.point, start.yaw + wrap_angle(end.yaw - start.yaw) / 2).to_local(end).y)
            for start, end in zip(track, track[1:])
        )
        if not scene.robot.holonomic and sideways > _SIDEWAYS_SHARE * path_length(action.path) + scene.cell:
            raise InvalidRun("the base slides sideways, and is not holonomic")
        hitch = Hitch(item, track[0].inverse.compose(item.pose))
        there = hitch.load_at(track[-1]).pose
        if (
            math.dist(there.point, action.to.point) > scene.slack
            or abs(wrap_angle(there.yaw - action.to.yaw)) > _END_TURN
        ):
            raise InvalidRun(f"{item.id} does not end where the haul takes it")
        scene.drive(action.path)
        scene.sweep(item, shapely.union_all(hitch.shapes(hitch.passing(track, scene.cell))))
        scene.put(item.at(action.to), sensed=False)


def stand_after(space: FreeSpace, placed: MapObject, robot: Pose) -> Optional[Point]:
    """Where the robot is when it has let go."""
    cell = stand(space.grid, robot.point, space.safe, space.zone(placed))
    return None if cell is None else stand_point(space.grid, robot.point, cell)


def _link(space: FreeSpace, item: MapObject, cell: Cell) -> Path:
    """From a stand to a cell short of the object."""
    point = space.grid.center(cell)
    nearest = shapely.shortest_line(shapely.Point(point), shapely.Polygon(item.footprint)).coords[1]
    length = max(math.dist(point, nearest) - space.grid.resolution, 1e-6)
    return point, Pose(*point, bearing(point, nearest)).to_world((length, 0))


class _Lookout:
    """Watches the floor that robot and load are about to sweep, for anything that was not there before."""

    def __init__(self, crew: Crew, hitch: Hitch, track: Track) -> None:
        self._crew, self._before, self._hitch = crew, crew.planned_on, hitch
        self._poses, self._index = np.array(hitch.passing(track, _WATCH_GRAIN)), 0

    def is_clear(self) -> bool:
        space, before = self._crew.look(), self._before
        if space.grid != before.grid:
            return False
        grid, pose, near = (
            space.grid,
            space.snapshot.pose,
            self._poses[self._index : self._index + _LOOK_AHEAD],
        )
        if space.snapshot.load is not None:
            turns = np.abs((near[:, 2] - pose.yaw + math.pi) % math.tau - math.pi)
            self._index += int((np.hypot(*(near[:, :2] - pose.point).T) + self._hitch.arm * turns).argmin())
        ahead = self._poses[self._index : self._index + _LOOK_AHEAD]
        rows, cols = grid.window(
            grid.cell(pose), self._hitch.arm + _LOOK_AHEAD * _WATCH_GRAIN + space.robot.radius
        )
        walls = (space.snapshot.occupancy[rows, cols] == OCCUPIED) > (
            before.snapshot.occupancy[rows, cols] == OCCUPIED
        )
        moved = set(space.objects).difference(before.objects)
        new = [shapely.Polygon(item.footprint) for item in moved if item.id != self._hitch.item.id]
        new += [shapely.multipoints(grid.centers(np.argwhere(walls) + (rows.start, cols.start)))] * bool(
            walls.any()
        )
        if not new:
            return True
        loads, discs = self._hitch.shapes(ahead), shapely.multipoints(ahead[:, :2])
        least = space.robot.radius - max(grid.resolution, space.robot.margin)
        return not any(
            shapely.intersects(loads, shape).any() or discs.distance(shape) < least for shape in new
        )
