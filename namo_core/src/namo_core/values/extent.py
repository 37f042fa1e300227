"""The extent of a map: grids that grow on one lattice, where there is no fence."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Optional

import numpy as np

from namo_core.errors import InputError
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import UNKNOWN, Grid
from namo_core.values.snapshot import Snapshot

MAX_GROWN_CELLS = 16_000_000
"""200 x 200 m at 0.05 m."""
BORDER = 1.5
"""The metres of unknown floor kept beyond all that is known. A grid's edge counts as a wall."""

_SPARE = 2.5
"""A grid grows by this many metres more than it must, so that it seldom has to."""


def around(point: Any, resolution: float) -> Grid:
    """A first small grid."""
    reach = math.ceil((BORDER + _SPARE) / resolution)
    x, y = (round((math.floor(value / resolution) - reach) * resolution, 9) for value in point[:2])
    return Grid(Pose(x, y), resolution, 2 * reach, 2 * reach)


def grown(grid: Grid, points: Any) -> Optional[Grid]:
    """`grid` if it holds (n, 2) points and their border, else one that does. None if that is over the limit."""
    positions, border = grid.positions(points), grid.span(BORDER)
    lacks = np.array([border - positions.min(axis=0), positions.max(axis=0) + border - grid.shape])
    if (lacks <= 0).all():
        return grid
    for spare in (grid.span(_SPARE), 0):
        before, after = np.ceil(np.where(lacks > 0, lacks + spare, 0))
        rows, cols = before + after + grid.shape
        if rows * cols <= MAX_GROWN_CELLS:
            x, y = grid.point(*(-before).tolist())
            return Grid(
                Pose(round(x, 9), round(y, 9), grid.origin.yaw), grid.resolution, int(rows), int(cols)
            )
    return None


def regridded(values: Any, old: Grid, new: Grid, fill: int = 0) -> Any:
    """A layer of `old` on a grid of the same lattice."""
    if old == new:
        return values
    result = np.full(new.shape, fill, values.dtype) if fill else np.zeros(new.shape, values.dtype)
    corner = np.array(new.cell(old.center((0, 0))))
    low, high = np.maximum(corner, 0), np.minimum(corner + old.shape, new.shape)
    if (low < high).all():
        (bottom, left), (top, right) = low - corner, high - corner
        result[low[0] : high[0], low[1] : high[1]] = values[bottom:top, left:right]
    return result


def reaching(grid: Grid, goal: Point) -> Grid:
    """The grid, grown to a goal."""
    larger = grown(grid, [goal])
    if larger is None:
        side = math.sqrt(MAX_GROWN_CELLS) * grid.resolution
        raise InputError(
            f"the goal at ({goal.x:g}, {goal.y:g}) is too far away: a map grows to {MAX_GROWN_CELLS:,} cells, "
            f"which is {side:g} x {side:g} m"
        )
    return larger


def padded(snapshot: Snapshot, goal: Point) -> Snapshot:
    """The snapshot, with unknown floor out to a goal."""
    old, new, stale = snapshot.grid, reaching(snapshot.grid, goal), snapshot.stale
    return replace(
        snapshot,
        grid=new,
        occupancy=regridded(snapshot.occupancy, old, new, UNKNOWN),
        stale=None if stale is None else regridded(stale, old, new),
    )


def upright(grid: Grid) -> Grid:
    """An axis-aligned grid that covers this one. costmap_2d and most other readers ignore a map's yaw."""
    if grid.origin.yaw == 0:
        return grid
    low, high = np.min(grid.outline, axis=0), np.max(grid.outline, axis=0)
    cols, rows = np.ceil((high - low) / grid.resolution).astype(int).tolist()
    return Grid(Pose(*low.tolist()), grid.resolution, rows, cols)
