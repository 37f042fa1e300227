"""The headings at which a robot with a footprint fits into each cell. `kernels/headings.py` has their encoding."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple, Optional

import numpy as np

from namo_core.costmap.bounds import CellBounds
from namo_core.costmap.raster import rasterize
from namo_core.kernels.changes import changed_box
from namo_core.kernels.headings import EVERY_HEADING, HEADING_COUNT, free_headings
from namo_core.values.footprint import outline_at
from namo_core.values.geometry import Pose
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grid import OCCUPIED, Cell, Grid, Headings, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

FINE_CELL_M = 0.02
"""Objects are drawn into cells of at most this size, so that the run-up of a push stays free."""


class WallHeadings(NamedTuple):
    """The headings at which the robot is clear of the occupied cells and the edge of a map."""

    occupancy: Occupancy
    free: Headings
    any_free: Mask


class ObjectHeadings(NamedTuple):
    """The headings at which the robot is clear of one object, over a window of the grid."""

    window: Window
    free: Headings

    def at(self, cell: Cell) -> np.uint64:
        rows, cols = self.window
        if rows.start <= cell.row < rows.stop and cols.start <= cell.col < cols.stop:
            return np.uint64(self.free[cell.row - rows.start, cell.col - cols.start])
        return EVERY_HEADING


def headings_near(grid: Grid, yaw: float, steps: float = 1.0) -> np.uint64:
    """Return the set of the headings that lie less than some steps from a yaw in the map frame."""
    position = round((yaw - grid.origin.yaw) / math.tau * HEADING_COUNT, 6)
    indices = range(math.floor(position - steps) + 1, math.ceil(position + steps))
    return np.uint64(sum(1 << (index % HEADING_COUNT) for index in indices))


def wall_headings(
    occupancy: Occupancy, robot: Robot, resolution: float, previous: Optional[WallHeadings]
) -> WallHeadings:
    """Return the free headings of a map. With a `previous` result, only the part that has changed is done again."""
    colliding = _colliding_headings(robot, resolution)
    reach = len(colliding) // 2
    if previous is None:
        bounds = CellBounds.whole(occupancy)
        free, any_free = np.empty(occupancy.shape, np.uint64), np.empty(occupancy.shape, bool)
    else:
        bounds = CellBounds(*changed_box(previous.occupancy, occupancy, OCCUPIED))
        if bounds.is_empty:
            return previous._replace(occupancy=occupancy)
        bounds, free, any_free = bounds.grown(reach), previous.free.copy(), previous.any_free.copy()
    # The solid border stands for the map's edge. Elsewhere it lies too far from the bounds to matter.
    source = bounds.grown(reach)
    part = free_headings(np.pad(occupancy[source.window] == OCCUPIED, 1, constant_values=True), colliding)
    rows, cols = free[bounds.window].shape
    free[bounds.window] = part[1 + bounds.bottom - source.bottom :, 1 + bounds.left - source.left :][
        :rows, :cols
    ]
    any_free[bounds.window] = free[bounds.window] != 0
    return WallHeadings(occupancy, free, any_free)


@goal_cache(maxsize=512)
def object_headings(grid: Grid, item: MapObject, robot: Robot) -> ObjectHeadings:
    """Return the headings at which the robot is clear of an object."""
    window = grid.window(grid.cell(item.pose.point), item.kind.extent + robot.radius + grid.resolution)
    # With an odd number of fine cells to a side, the middle one has the centre of the map's cell.
    parts = math.ceil(grid.resolution / FINE_CELL_M - 1e-6) // 2 * 2 + 1
    fine = grid.part(window, parts)
    solid, (covered_window, covered) = np.zeros(fine.shape, bool), rasterize(fine, item.footprint)
    solid[covered_window] = covered
    free = free_headings(solid, _colliding_headings(robot, fine.resolution))
    return ObjectHeadings(window, free[parts // 2 :: parts, parts // 2 :: parts].copy())


@lru_cache(maxsize=16)
def _colliding_headings(robot: Robot, resolution: float) -> Headings:
    """Return, for a square of cells, the headings at which the robot there would overlap the middle cell."""
    reach = math.ceil(robot.radius / resolution + 0.5)
    corner, size = -(reach + 0.5) * resolution, 2 * reach + 1
    square, colliding = Grid(Pose(corner, corner), resolution, size, size), np.zeros((size, size), np.uint64)
    for index in range(HEADING_COUNT):
        turned = Pose(0, 0, index * math.tau / HEADING_COUNT)
        window, covered = rasterize(square, outline_at(robot, turned))
        colliding[window][covered] |= np.uint64(1 << index)
    return colliding[::-1, ::-1].copy()
