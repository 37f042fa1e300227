"""Helpers for cells and windows. A window is a pair of slices, for rows and columns."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Optional, Tuple

import numpy as np

from namo_core.costmap.raster import Patch
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.grid import UNKNOWN, Cells, Grid, Mask, Occupancy, Window


def inside(cells: Cells, shape: Tuple[int, ...]) -> Mask:
    """Return which of (n, 2) cells index an array of this shape."""
    within: Any = ((cells >= 0) & (cells < shape)).all(axis=1)
    return within


def centers_in(grid: Grid, window: Window) -> Any:
    """Return the centres of a window's cells, row by row, as (n, 2)."""
    (rows, cols), corner = window, grid.center((0, 0))
    step = grid.resolution * np.exp(1j * grid.origin.yaw)
    lines = 1j * step * np.arange(rows.start, rows.stop) + complex(*corner)
    return (lines[:, None] + step * np.arange(cols.start, cols.stop)).view(np.float64).reshape(-1, 2)


def whole(grid: Grid) -> Window:
    """Return the window that covers a grid."""
    return slice(0, grid.rows), slice(0, grid.cols)


def values_at(grid: Grid, occupancy: Occupancy, points: Any) -> Occupancy:
    """Return the occupancy at each of (n, 2) points, and UNKNOWN for those off the grid."""
    cells = grid.cells(points)
    known = inside(cells, grid.shape)
    values = np.full(len(cells), UNKNOWN, np.int8)
    values[known] = occupancy[tuple(cells[known].T)]
    return values


def mask_of(grid: Grid, points: Any) -> Mask:
    """Return the mask of the cells that hold any of (n, 2) points."""
    cells = grid.cells(points[(np.abs(points) < 1e6).all(axis=1)])
    mask = np.zeros(grid.shape, dtype=bool)
    mask[tuple(cells[inside(cells, grid.shape)].T)] = True
    return mask


def window_over(grid: Grid, points: Any, margin: int = 0) -> Window:
    """Return the window round (n, 2) points, widened by `margin` cells and cut to the grid."""
    positions = grid.positions(points)
    (bottom, left), (top, right) = (
        np.floor([positions.min(axis=0), positions.max(axis=0)]).astype(int).tolist()
    )
    return widened((slice(bottom, top + 1), slice(left, right + 1)), margin, grid)


def widened(window: Window, cells: int, grid: Grid) -> Window:
    """Return a window that is wider by some cells on every side, cut to the grid."""
    rows, cols = (
        slice(min(max(part.start - cells, 0), size), min(max(part.stop + cells, 0), size))
        for part, size in zip(window, grid.shape)
    )
    return rows, cols


def union(first: Optional[Window], second: Window) -> Window:
    """Return the smallest window that holds both."""
    rows, cols = (slice(min(a.start, b.start), max(a.stop, b.stop)) for a, b in zip(first or second, second))
    return rows, cols


def part_of(window: Window, other: Window) -> Window:
    """Return the overlap of two windows, as an index into the cells of the first."""
    rows, cols = (
        slice(max(b.start - a.start, 0), max(min(a.stop, b.stop) - a.start, 0)) for a, b in zip(window, other)
    )
    return rows, cols


def dilated(mask: Mask, cells: int) -> Mask:
    """Return a mask that has grown by some cells in every direction."""
    return dilate(np.ascontiguousarray(mask), np.full(2 * cells + 1, cells))  # type: ignore[no-any-return]


def disc_at(grid: Grid, point: Any, radius: float) -> Patch:
    """Return the cells that must be free for a robot of `radius` metres to stand at a point."""
    cell, mask = grid.cell(point), _disc_mask(grid.span(radius))
    reach = len(mask) // 2
    square = slice(cell.row - reach, cell.row + reach + 1), slice(cell.col - reach, cell.col + reach + 1)
    window = widened(square, 0, grid)
    return Patch(window, mask[part_of(square, window)])


@lru_cache(maxsize=16)
def _disc_mask(radius: float) -> Mask:
    widths = disc(radius)
    mask: Mask = np.abs(np.arange(len(widths)) - len(widths) // 2) <= widths[:, None]
    return mask
