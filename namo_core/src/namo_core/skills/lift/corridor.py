"""The approach corridor: the floor between the robot and an object that it lifts or puts down."""

from __future__ import annotations

import math
from typing import NamedTuple, Optional

from namo_core.costmap.raster import Patch, rasterize
from namo_core.values.geometry import Outline, Point, Pose, bearing
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grid import Cell, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot


class Corridor(NamedTuple):
    outline: Outline
    cells: Patch


@goal_cache(maxsize=2048)
def approach_corridor(grid: Grid, robot: Robot, item: MapObject, cell: Cell) -> Optional[Corridor]:
    """Return the floor between a base cell and an object, or None if the two are within a cell of each other.

    The corridor is wide where the base closes in, and then as narrow as the gripper. It ends one cell short of the
    object.
    """
    point = grid.center(cell)
    nearest = _nearest_on(item.footprint, point)
    length = math.dist(point, nearest) - grid.resolution
    if length <= 0:
        return None
    base, fingers = robot.width / 4, min(robot.gripper_width, robot.width / 2) / 2
    shoulder = max(length - robot.bumper / 2, length / 2)
    side = ((0, base), (shoulder, base), (shoulder, fingers), (length, fingers))
    frame = Pose(*point, bearing(point, nearest))
    outline = tuple(map(frame.to_world, (*side, *((x, -y) for x, y in reversed(side)))))
    return Corridor(outline, rasterize(grid, outline))


def _nearest_on(outline: Outline, point: Point) -> Point:
    def on_edge(start: Point, end: Point) -> Point:
        dx, dy = end.x - start.x, end.y - start.y
        share = ((point.x - start.x) * dx + (point.y - start.y) * dy) / (dx * dx + dy * dy or 1)
        share = min(max(share, 0), 1)
        return Point(start.x + share * dx, start.y + share * dy)

    return min(map(on_edge, outline, outline[1:] + outline[:1]), key=lambda other: math.dist(other, point))
