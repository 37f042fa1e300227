"""Which objects the robot can take hold of, and from where."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import AbstractSet, Dict, Iterable, List, NamedTuple, Optional, Tuple

import numpy as np
import shapely

from namo_core.free_space import FreeSpace
from namo_core.geometry import Outline, Point, Pose, bearing
from namo_core.grid import FREE, OCCUPIED, Cell, Grid, Mask
from namo_core.objects import MapObject
from namo_core.raster import Patch, inflate, rasterize
from namo_core.snapshot import Robot

Avoid = AbstractSet[Tuple[str, int]]
"""The (object id, grasp) pairs that are not to be used."""

_STAND_TOLERANCE = 1.2
"""How far a stand's centre may be from its grasp point, in cells. A grasp point that lies exactly on the
edge of the inflation always has a free cell this near."""


class Strip(NamedTuple):
    outline: Outline
    cells: Patch


def stand(grid: Grid, point: Point, free: Mask, outside: Optional[Patch] = None) -> Optional[Cell]:
    """The cell of `free`, and not of `outside`, in which the robot stands at a grasp point; m in the paper."""
    for cell in stands_at(grid, point):
        if free[cell] and not (outside and outside.holds(cell)):
            return cell
    return None


@lru_cache(maxsize=4096)
def stands_at(grid: Grid, point: Point) -> List[Cell]:
    """The cells that are near enough to a grasp point, the nearest first."""
    y, x = grid.position(point)
    row, col = math.floor(y - 0.5), math.floor(x - 0.5)
    cells = (Cell(row, col), Cell(row, col + 1), Cell(row + 1, col), Cell(row + 1, col + 1))
    ranked = sorted((round(math.hypot(cell.row + 0.5 - y, cell.col + 0.5 - x), 6), cell) for cell in cells)
    return [cell for distance, cell in ranked if distance < _STAND_TOLERANCE and grid.contains(cell)]


@lru_cache(maxsize=2048)
def strip(grid: Grid, robot: Robot, item: MapObject, cell: Cell) -> Optional[Strip]:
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
    return Strip(outline, rasterize(grid, outline))


def _nearest_on(outline: Outline, point: Point) -> Point:
    def on_edge(start: Point, end: Point) -> Point:
        dx, dy = end.x - start.x, end.y - start.y
        share = ((point.x - start.x) * dx + (point.y - start.y) * dy) / (dx * dx + dy * dy or 1)
        share = min(max(share, 0), 1)
        return Point(start.x + share * dx, start.y + share * dy)

    return min(map(on_edge, outline, outline[1:] + outline[:1]), key=lambda other: math.dist(other, point))


def objects_on(objects: Iterable[MapObject], outline: Outline, margin: float = 0.0) -> List[MapObject]:
    """The objects that come within `margin` metres of a polygon."""
    xs, ys = zip(*outline)
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    reach = math.dist(middle, (min(xs), min(ys))) + margin
    x, y = middle
    near = [
        item for item in objects if math.hypot(item.pose.x - x, item.pose.y - y) <= reach + item.kind.extent
    ]
    return [item for item in near if _gap(outline, item.footprint) <= margin]


@lru_cache(maxsize=4096)
def _gap(one: Outline, other: Outline) -> float:
    return float(shapely.polygons(one).distance(shapely.polygons(other)))


def _floor_is_clear(space: FreeSpace, patch: Patch, optimistic: bool = False) -> bool:
    """Whether the cells are free in the fixed layer; if `optimistic`, unknown ones will do."""
    cells = space.snapshot.occupancy[patch.window][patch.mask]
    return not np.count_nonzero(cells == OCCUPIED if optimistic else cells != FREE)


def fits(space: FreeSpace, item: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
    """Whether an object's true footprint lies on known free floor, clear of other objects and the zones.

    It keeps the robot's margin from them, twice over: an error of heading moves the load further than the base.
    """
    footprint, grid, margin = item.footprint, space.grid, 2 * space.robot.margin
    return (
        all(grid.contains(grid.cell(corner)) for corner in footprint)
        and _floor_is_clear(space, inflate(grid, item, margin) if margin else rasterize(grid, footprint))
        and all(other.id == item.id for other in objects_on(space.objects, footprint, margin))
        and all(_gap(tuple(zone), footprint) > margin for zone in keep_clear)
    )


def in_the_strip(
    space: FreeSpace, item: MapObject, cell: Cell, optimistic: bool = False
) -> Optional[List[MapObject]]:
    """The other objects between a stand and an object. None if the floor there is not clear."""
    floor = strip(space.grid, space.robot, item, cell)
    if floor is None:
        return []
    if not _floor_is_clear(space, floor.cells, optimistic):
        return None
    return [other for other in objects_on(space.objects, floor.outline) if other.id != item.id]


def can_reach_over(space: FreeSpace, item: MapObject, cell: Cell, optimistic: bool = False) -> bool:
    """Whether the strip from a stand to an object is clear, so that no thin wall or object lies between."""
    return in_the_strip(space, item, cell, optimistic) == []


def usable_grasps(
    space: FreeSpace, item: MapObject, reached: Mask, avoid: Avoid = frozenset(), optimistic: bool = False
) -> Dict[int, Cell]:
    """The grasps of a movable object that can be used from `reached`, each with its stand."""
    usable = {}
    for grasp, point in enumerate(item.grasp_points if item.kind.movable else ()):
        cell = None if (item.id, grasp) in avoid else stand(space.grid, point, reached)
        if cell is not None and can_reach_over(space, item, cell, optimistic):
            usable[grasp] = cell
    return usable


def emptied(space: FreeSpace, avoid: Avoid = frozenset(), optimistic: bool = False) -> FreeSpace:
    """The map with the recursively manipulable objects taken away.

    The recursion runs on known space. If `optimistic` it runs through unknown space too: an object that
    is left even then can never be moved, whatever is still unseen.
    """
    while True:
        reached = space.flood(space.open) if optimistic else space.reachable
        left = [item for item in space.objects if not usable_grasps(space, item, reached, avoid, optimistic)]
        if len(left) == len(space.objects):
            return space
        space = space.with_objects(left, Pose(*space.lead_in[-1]))
