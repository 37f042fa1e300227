"""The flood fill, which finds the cells that the robot can reach."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types, uint64

from namo_core.kernels.jit import INT, MASK, kernel
from namo_core.values.grid import Mask

_BLOCK = 16
"""How many cells of a row are tested at once."""
_memchr: Any = types.ExternalFunction("memchr", types.intp(types.intp, types.intc, types.uintp))  # type: ignore[no-untyped-call]
"""The C library's search for a byte. It makes a flood twice as quick as loops do."""


@kernel(MASK, INT, INT)
def flood(free: Mask, row: int, col: int) -> Mask:
    """Return the cells of `free` that can be reached from one cell. The result is empty if that cell is not free.

    A diagonal step needs both cells beside it free, so that it cannot slip between two corners that touch. Reachability
    is therefore 4-connectivity.
    """
    rows, cols = free.shape
    reached = np.zeros((rows, cols), np.bool_)
    if not (0 <= row < rows and 0 <= col < cols and free[row, col]):
        return reached
    is_free, done = free.ravel(), reached.ravel()
    free_address, done_address = np.int64(free.ctypes.data), np.int64(reached.ctypes.data)

    def find(address: Any, value: bool, start: int, stop: int) -> int:
        """Return the first flat index from `start` at which the mask at `address` has `value`, or else `stop`."""
        found = _memchr(address + start, value, stop - start)
        return int(found - address) if found else stop

    def all_free(start: int) -> bool:
        result = True
        for offset in range(_BLOCK):  # With no early exit, the compiler tests them at once.
            result &= is_free[uint64(start + offset)]
        return result

    # Each entry is a row's first cell, and a stretch of that row to be searched for runs of free cells.
    stack = [(row * cols, row * cols + col, row * cols + col + 1)]
    while stack:
        first, at, end = stack.pop()
        while at < end:
            start = at = find(free_address, True, at, end)
            if at == end or done[uint64(at)]:
                at = find(done_address, False, at, end)
                continue
            while start - _BLOCK >= first and is_free[uint64(start - 1)] and all_free(start - _BLOCK):
                start -= _BLOCK
            while start > first and is_free[uint64(start - 1)]:
                start -= 1
            at = find(free_address, False, at, first + cols)
            for index in range(uint64(start), uint64(at)):
                done[index] = True
            if first > 0:
                stack.append((first - cols, start - cols, at - cols))
            if first + cols < rows * cols:
                stack.append((first + cols, start + cols, at + cols))
    return reached
