"""Kernels that rasterise polygons. Corners are fractional rows and columns of the mask that is returned."""

from __future__ import annotations

import math

import numpy as np

from namo_core.kernels.jit import INT, POSITIONS, REAL, kernel
from namo_core.values.grid import Mask, Positions

_TOUCH = 1e-6
"""A polygon that only touches a cell's border, give or take rounding, does not overlap the cell."""


@kernel(POSITIONS, INT, INT)
def centers_inside(corners: Positions, rows: int, cols: int) -> Mask:
    """Return a (`rows`, `cols`) mask of the cells whose centre lies in the polygon."""
    inside = np.zeros((rows, cols), np.bool_)
    for edge in range(len(corners)):
        y0, x0, y1, x1 = corners[edge - 1, 0], corners[edge - 1, 1], corners[edge, 0], corners[edge, 1]
        for row in range(max(math.ceil(min(y0, y1) - 0.5), 0), min(math.ceil(max(y0, y1) - 0.5), rows)):
            col = max(math.ceil(x0 + (row + 0.5 - y0) * (x1 - x0) / (y1 - y0) - 0.5), 0)
            if col < cols:
                inside[row, col] = not inside[row, col]
    for row in range(rows):
        for col in range(1, cols):
            inside[row, col] ^= inside[row, col - 1]
    return inside


@kernel(POSITIONS, INT, INT)
def overlapped_cells(corners: Positions, rows: int, cols: int) -> Mask:
    """Return a (`rows`, `cols`) mask of the cells that share some area with the polygon."""
    covered = centers_inside(corners, rows, cols)
    for edge in range(len(corners)):
        y0, x0, y1, x1 = corners[edge - 1, 0], corners[edge - 1, 1], corners[edge, 0], corners[edge, 1]
        low, high = min(y0, y1), max(y0, y1)
        for row in range(max(math.floor(low + _TOUCH), 0), min(math.ceil(high - _TOUCH), rows)):
            left, right = x0, x1
            if high - low > _TOUCH:
                left = x0 + (max(low, row) - y0) * (x1 - x0) / (y1 - y0)
                right = x0 + (min(high, row + 1) - y0) * (x1 - x0) / (y1 - y0)
            first = max(math.floor(min(left, right) + _TOUCH), 0)
            for col in range(first, min(math.ceil(max(left, right) - _TOUCH), cols)):
                covered[row, col] = True
    return covered


@kernel(POSITIONS, REAL, INT, INT)
def centers_near(corners: Positions, reach: float, rows: int, cols: int) -> Mask:
    """Return a (`rows`, `cols`) mask of the cells whose centre is nearer to the polygon than `reach` cells."""
    near = centers_inside(corners, rows, cols)
    limit = (reach - _TOUCH) ** 2
    for edge in range(len(corners)):
        y0, x0, y1, x1 = corners[edge - 1, 0], corners[edge - 1, 1], corners[edge, 0], corners[edge, 1]
        dy, dx = y1 - y0, x1 - x0
        scale = 1 / max(dy * dy + dx * dx, 1e-18)
        for row in range(max(int(min(y0, y1) - reach), 0), min(int(max(y0, y1) + reach) + 1, rows)):
            for col in range(max(int(min(x0, x1) - reach), 0), min(int(max(x0, x1) + reach) + 1, cols)):
                y, x = row + 0.5 - y0, col + 0.5 - x0
                share = min(max((y * dy + x * dx) * scale, 0.0), 1.0)
                near[row, col] |= (y - share * dy) ** 2 + (x - share * dx) ** 2 < limit
    return near
