"""Reachability."""

from __future__ import annotations

import numpy as np
from numba import uint64

from namo_core.kernels.jit import INT, MASK, kernel
from namo_core.values.grid import Mask

_STRIDE = 16


@kernel()
def _all(line: Mask, start: int) -> bool:
    """Whether `_STRIDE` cells are all set. With no early exit, the compiler tests them at once."""
    result = True
    for offset in range(_STRIDE):
        result &= line[uint64(start + offset)]
    return result


@kernel(MASK, INT, INT)
def flood(free: Mask, row: int, col: int) -> Mask:
    """The free cells that can be reached from one cell.

    A diagonal step needs both cells beside it free, so that it cannot slip between two corners that
    touch. Reachability is therefore 4-connectivity.
    """
    rows, cols = free.shape
    reached = np.zeros((rows, cols), np.bool_)
    if not (0 <= row < rows and 0 <= col < cols and free[row, col]):
        return reached
    # Each entry is a stretch of one row, to be searched for runs of free cells.
    stack = [(row, col, col + 1)]
    while stack:
        row, col, end = stack.pop()
        line, done = free[row], reached[row]
        pending = False
        for index in range(uint64(col), uint64(end)):
            pending |= line[index] > done[index]
        while pending and col < end:
            if done[uint64(col)] or not line[uint64(col)]:
                col += _STRIDE if col + _STRIDE <= end and _all(done, col) else 1
                continue
            start = col
            while start >= _STRIDE and _all(line, start - _STRIDE):
                start -= _STRIDE
            while start > 0 and line[uint64(start - 1)]:
                start -= 1
            while col + _STRIDE <= cols and _all(line, col):
                col += _STRIDE
            while col < cols and line[uint64(col)]:
                col += 1
            done[start:col] = True
            if row > 0:
                stack.append((row - 1, start, col))
            if row + 1 < rows:
                stack.append((row + 1, start, col))
    return reached
