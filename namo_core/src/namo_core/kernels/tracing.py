"""Kernels that follow a polyline over the grid."""

from __future__ import annotations

import math
from typing import Tuple

import numpy as np

from namo_core.kernels.jit import CELLS, INT, MASK, POSITIONS, kernel
from namo_core.values.grid import Cells, Floats, Ints, Mask, Positions


@kernel(POSITIONS)
def trace(positions: Positions) -> Tuple[Cells, Floats]:
    """Return the cells that a polyline passes through, in order, and after how many cells of length it enters each."""
    row, col = math.floor(positions[0, 0] + 1e-9), math.floor(positions[0, 1] + 1e-9)
    count = 1
    for index in range(1, len(positions)):
        for axis in range(2):
            count += abs(
                math.floor(positions[index, axis] + 1e-9) - math.floor(positions[index - 1, axis] + 1e-9)
            )
    cells, along = np.empty((count, 2), np.int64), np.zeros(count)
    cells[0, 0], cells[0, 1] = row, col
    filled, travelled = 1, 0.0
    for index in range(1, len(positions)):
        y, x = positions[index - 1, 0], positions[index - 1, 1]
        dy, dx = positions[index, 0] - y, positions[index, 1] - x
        end_row, end_col = math.floor(positions[index, 0] + 1e-9), math.floor(positions[index, 1] + 1e-9)
        length = math.sqrt(dy * dy + dx * dx)
        while row != end_row or col != end_col:
            next_row = (row + (dy > 0) - y) / dy if row != end_row else 2.0
            next_col = (col + (dx > 0) - x) / dx if col != end_col else 2.0
            if col == end_col or (row != end_row and next_row < next_col - 1e-9):
                row, share = row + (1 if end_row > row else -1), next_row
            else:
                col, share = col + (1 if end_col > col else -1), next_col
            cells[filled, 0], cells[filled, 1] = row, col
            along[filled] = max(travelled + length * min(max(share, 0.0), 1.0), along[filled - 1])
            filled += 1
        travelled += length
    return cells, along


@kernel(MASK, INT, INT, CELLS)
def indices_in(mask: Mask, bottom: int, left: int, cells: Cells) -> Ints:
    """Return the indices of those `cells` that are set in a mask whose first cell is (`bottom`, `left`)."""
    found, count = np.empty(len(cells), np.int64), 0
    for index in range(len(cells)):
        row, col = cells[index, 0] - bottom, cells[index, 1] - left
        if 0 <= row < mask.shape[0] and 0 <= col < mask.shape[1] and mask[row, col]:
            found[count], count = index, count + 1
    return found[:count]
