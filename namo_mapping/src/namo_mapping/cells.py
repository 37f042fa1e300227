"""Arrays of cells, some of which may lie off their grid."""

from __future__ import annotations

from typing import Any, Tuple

import numpy as np

from namo_core.grid import UNKNOWN, Cells, Grid, Mask, Occupancy, Window


def inside(cells: Cells, shape: Tuple[int, ...]) -> Mask:
    """Which of (n, 2) cells index an array of this shape."""
    within: Any = ((cells >= 0) & (cells < shape)).all(axis=1)
    return within


def centers_in(grid: Grid, window: Window) -> Any:
    """The centres of a window's cells, row by row, as (n, 2)."""
    return grid.centers(np.mgrid[window].reshape(2, -1).T)


def whole(grid: Grid) -> Window:
    return slice(0, grid.rows), slice(0, grid.cols)


def values_at(grid: Grid, occupancy: Occupancy, points: Any) -> Occupancy:
    """The occupancy at each of (n, 2) points; UNKNOWN off the grid."""
    cells = grid.cells(points)
    known = inside(cells, grid.shape)
    values = np.full(len(cells), UNKNOWN, np.int8)
    values[known] = occupancy[tuple(cells[known].T)]
    return values
