"""Reachability."""

from __future__ import annotations

import numpy as np
from numba import uint64

from namo_core.kernels.jit import INT, MASK, kernel
from namo_core.values.grid import Mask

_STRIDE = 16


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
    # Flat arrays, unsigned indices and loops with no early exit let the compiler take many cells at once.
    is_free, done = free.ravel(), reached.ravel()

    def all_free(start: int) -> bool:
        result = True
        for offset in range(_STRIDE):
            result &= is_free[uint64(start + offset)]
        return result

    def any_new(start: int, stop: int) -> bool:
        result = False
        for index in range(uint64(start), uint64(stop)):
            result |= is_free[index] > done[index]
        return result

    # Each entry is a row's first cell, and a stretch of that row to be searched for runs of free cells.
    stack = [(row * cols, row * cols + col, row * cols + col + 1)]
    while stack:
        first, at, end = stack.pop()
        while any_new(at, end):
            while at + _STRIDE <= end and not any_new(at, at + _STRIDE):
                at += _STRIDE
            while is_free[uint64(at)] <= done[uint64(at)]:
                at += 1
            start = at
            while start - _STRIDE >= first and all_free(start - _STRIDE):
                start -= _STRIDE
            while start > first and is_free[uint64(start - 1)]:
                start -= 1
            while at + _STRIDE <= first + cols and all_free(at):
                at += _STRIDE
            while at < first + cols and is_free[uint64(at)]:
                at += 1
            for index in range(uint64(start), uint64(at)):
                done[index] = True
            if first > 0:
                stack.append((first - cols, start - cols, at - cols))
            if first + cols < rows * cols:
                stack.append((first + cols, start + cols, at + cols))
    return reached
