"""Grows the grid of a map that has no fixed workspace. A grown grid's cells line up with the old one's."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Optional, Sequence

import numpy as np
from numpy.typing import ArrayLike

from namo_core.errors import InputError
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import UNKNOWN, Grid, Layer
from namo_core.values.snapshot import Snapshot

MAX_GROWN_CELLS = 16_000_000
"""200 x 200 m at 0.05 m."""
BORDER = 1.5
"""The metres of unknown floor kept beyond all that is known. A grid's edge counts as a wall."""

_SPARE_M = 2.5
"""A grid grows by this many metres more than it must, so that it seldom has to."""


def around(point: Sequence[float], resolution: float) -> Grid:
    """Return a small first grid round a point."""
    reach = math.ceil((BORDER + _SPARE_M) / resolution)
    x, y = (round((math.floor(value / resolution) - reach) * resolution, 9) for value in point[:2])
    return Grid(Pose(x, y), resolution, 2 * reach, 2 * reach)


def grown(grid: Grid, points: ArrayLike) -> Optional[Grid]:
    """Return a grid that holds (n, 2) points and their `BORDER`: `grid` itself if it does, or else a larger one.

    The result is None if that would take more than `MAX_GROWN_CELLS`.
    """
    positions, border = grid.positions(points), grid.span(BORDER)
    missing = np.array([border - positions.min(axis=0), positions.max(axis=0) + border - grid.shape])
    if (missing <= 0).all():
        return grid
    for spare in (grid.span(_SPARE_M), 0):
        before, after = np.ceil(np.where(missing > 0, missing + spare, 0))
        rows, cols = before + after + grid.shape
        if rows * cols <= MAX_GROWN_CELLS:
            x, y = grid.point(*(-before).tolist())
            return Grid(
                Pose(round(x, 9), round(y, 9), grid.origin.yaw), grid.resolution, int(rows), int(cols)
            )
    return None


def regridded(values: Layer, old: Grid, new: Grid, fill: int = 0) -> Layer:
    """Return a layer of grid `old` on grid `new`, whose cells line up with it. New cells get the value `fill`.

    The cells of `new` may be subdivisions of those of `old`.
    """
    factor = round(old.resolution / new.resolution)
    if factor > 1:
        values, old = values.repeat(factor, axis=1).repeat(factor, axis=0), old.subdivided(factor)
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
    """Return the grid, grown to hold a goal. Raises InputError if the goal is too far away."""
    larger = grown(grid, [goal])
    if larger is None:
        side = math.sqrt(MAX_GROWN_CELLS) * grid.resolution
        raise InputError(
            f"the goal at ({goal.x:g}, {goal.y:g}) is too far away: a map grows to {MAX_GROWN_CELLS:,} cells, "
            f"which is {side:g} x {side:g} m"
        )
    return larger


def padded(snapshot: Snapshot, goal: Point) -> Snapshot:
    """Return the snapshot with unknown cells added, so that it holds a goal."""
    old, new, stale = snapshot.grid, reaching(snapshot.grid, goal), snapshot.stale
    return replace(
        snapshot,
        grid=new,
        occupancy=regridded(snapshot.occupancy, old, new, UNKNOWN),
        stale=None if stale is None else regridded(stale, old, new),
    )


def upright(grid: Grid) -> Grid:
    """Return an axis-aligned grid that covers this one. costmap_2d and most other readers ignore a map's yaw."""
    if grid.origin.yaw == 0:
        return grid
    low, high = np.min(grid.outline, axis=0), np.max(grid.outline, axis=0)
    cols, rows = np.ceil((high - low) / grid.resolution).astype(int).tolist()
    return Grid(Pose(*low.tolist()), grid.resolution, rows, cols)
