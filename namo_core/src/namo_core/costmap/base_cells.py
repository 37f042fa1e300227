"""Base cells, and distances between outlines.

A base cell is the cell in which the robot's centre stands when it is at a grasp point.
"""

from __future__ import annotations

import math
from typing import Iterable, List, Optional

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import Patch
from namo_core.costmap.routes import Route, Router
from namo_core.values.geometry import Outline, Path, Point, Pose
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grid import Cell, Grid, Mask
from namo_core.values.objects import MapObject

_BASE_CELL_TOLERANCE = 1.2
"""How far a base cell's centre may be from its grasp point, in cells. A grasp point that lies exactly on the
edge of the inflation always has a free cell this near."""


def base_cell(grid: Grid, point: Point, free: Mask, outside: Optional[Patch] = None) -> Optional[Cell]:
    """Return the nearest base cell of a point that is in `free` and not in `outside`, or None. It is m in the paper."""
    for cell in base_cells_near(grid, point):
        if free[cell] and not (outside and outside.holds(cell)):
            return cell
    return None


@goal_cache(maxsize=4096)
def base_cells_near(grid: Grid, point: Point) -> List[Cell]:
    """Return the cells that are near enough to a point to be its base cell, the nearest first."""
    y, x = grid.position(point)
    row, col = math.floor(y - 0.5), math.floor(x - 0.5)
    cells = (Cell(row, col), Cell(row, col + 1), Cell(row + 1, col), Cell(row + 1, col + 1))
    ranked = sorted((round(math.hypot(cell.row + 0.5 - y, cell.col + 0.5 - x), 6), cell) for cell in cells)
    return [cell for distance, cell in ranked if distance < _BASE_CELL_TOLERANCE and grid.contains(cell)]


def base_point(grid: Grid, point: Point, cell: Cell) -> Point:
    """Return where the robot stands for a point: the point itself if it lies in `cell`, or else that cell's centre."""
    return point if grid.cell(point) == cell else grid.center(cell)


def standing_cell(
    costmap: Costmap, pose: Pose, free: Mask, beside: Optional[MapObject] = None
) -> Optional[Cell]:
    """Return the nearest base cell in `free` in which the robot can have a pose's heading, or None.

    It must be clear of the object `beside` too, which the costmap does not hold.
    """
    blocked = None if beside is None else costmap.blocked_by(beside)
    for cell in base_cells_near(costmap.grid, pose.point):
        if free[cell] and not (blocked and blocked.holds(cell)) and costmap.admits(cell, pose.yaw, beside):
            return cell
    return None


def free_point_beside(costmap: Costmap, placed: MapObject, pose: Pose) -> Optional[Point]:
    """Return `base_point` for a pose beside an object that has just been moved, or None if the robot has no room.

    `costmap` must not hold the object itself.
    """
    cell = standing_cell(costmap, pose, costmap.known_free, placed)
    return None if cell is None else base_point(costmap.grid, pose.point, cell)


def drive_to(router: Router, costmap: Costmap, end: Point) -> Path:
    """Return a collision-free path from the end of the robot's escape path to a point in `costmap.reachable`."""
    start, cell = costmap.escape_path[-1], costmap.grid.cell(end)
    if cell == costmap.start:
        return (start,) if start == end else (start, end)
    if router.straightening:
        direct = Route(costmap.grid, (start, end))
        if costmap.has_known_room(direct.cells).all():
            return direct.path
    route = router.find(costmap, costmap.known_free, np.array([cell]))
    assert route is not None, "the flood reached a cell that the search does not"
    return route.path if route.path[-1] == end else (*route.path, end)


def objects_on(objects: Iterable[MapObject], outline: Outline, margin: float = 0.0) -> List[MapObject]:
    """Return the objects that come within `margin` metres of a polygon."""
    xs, ys = zip(*outline)
    middle = ((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2)
    reach = math.dist(middle, (min(xs), min(ys))) + margin
    x, y = middle
    near = [
        item for item in objects if math.hypot(item.pose.x - x, item.pose.y - y) <= reach + item.kind.extent
    ]
    return [item for item in near if gap(outline, item.footprint) <= margin]


def keeps_clear(placed: MapObject, areas: Iterable[Outline], margin: float) -> bool:
    """Return whether an object is more than `margin` metres from every keep-clear area."""
    return all(gap(tuple(area), placed.footprint) > margin for area in areas)


@goal_cache(maxsize=4096)
def gap(one: Outline, other: Outline) -> float:
    """Return the distance between two polygons in metres, which is 0 if they overlap."""
    return float(shapely.polygons(one).distance(shapely.polygons(other)))
