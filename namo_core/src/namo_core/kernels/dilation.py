"""Growing cells by the robot's disc."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Tuple

import numpy as np
from numba import uint64

from namo_core.kernels.jit import CELLS, COUNTS, INT, INTS, MASK, OCCUPANCY, kernel
from namo_core.values.grid import Cells, Mask, Occupancy


@lru_cache(maxsize=16)
def disc(radius: float) -> Any:
    """The cells whose centre is nearer than `radius` to one cell's square, as a half-width for each row.

    Measuring to the square, not to its centre, keeps the inflation conservative at every resolution.
    """
    gaps = np.maximum(np.arange(int(radius) + 2) - 0.5, 0)
    widths = (np.hypot(gaps[:, None], gaps) < max(radius - 1e-6, 1e-9)).sum(axis=1) - 1
    half = widths[widths >= 0]
    return np.concatenate((half[:0:-1], half)).astype(np.int64)


@kernel(MASK, INTS)
def dilate(cells: Mask, half_widths: Any) -> Mask:
    """Grow a mask by a `disc`, one horizontal run at a time."""
    rows, cols = cells.shape
    reach = len(half_widths) // 2
    grown = np.zeros((rows, cols), np.bool_)
    for row in range(rows):
        line = cells[row]
        count = 0
        for col in range(cols):
            count += line[col]
        start = 0
        while count:
            while not line[uint64(start)]:
                start += 1
            stop = start
            while stop < cols and line[uint64(stop)]:
                stop += 1
            for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
                width = half_widths[other - row + reach]
                grown[other, max(start - width, 0) : min(stop + width, cols)] = True
            count -= stop - start
            start = stop
    return grown


@kernel(OCCUPANCY, INT, CELLS, INTS)
def first_near(occupancy: Occupancy, value: int, cells: Cells, half_widths: Any) -> Tuple[int, int, int]:
    """The index of the first of `cells` with `value` in its disc, and that value's row and column.

    The index is len(cells) if there is none.
    """
    rows, cols = occupancy.shape
    reach = len(half_widths) // 2
    for index in range(len(cells)):
        row, col = cells[index, 0], cells[index, 1]
        for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
            width = half_widths[other - row + reach]
            for beside in range(max(col - width, 0), min(col + width + 1, cols)):
                if occupancy[uint64(other), uint64(beside)] == value:
                    return index, other, beside
    return len(cells), -1, -1


@kernel()
def _box(rows: Any, cols: Any) -> Tuple[int, int, int, int]:
    """Round the rows and columns that are marked."""
    up, along = np.flatnonzero(rows), np.flatnonzero(cols)
    return (up[0], up[-1] + 1, along[0], along[-1] + 1) if len(up) else (0, 0, 0, 0)


@kernel(OCCUPANCY, OCCUPANCY, INT)
def changed_box(old: Occupancy, new: Occupancy, value: int) -> Tuple[int, int, int, int]:
    """Bottom, top, left and right (the ends exclusive) of the cells that gained or lost `value`."""
    rows, cols, wanted = np.zeros(old.shape[0], np.bool_), np.zeros(old.shape[1], np.bool_), np.int8(value)
    for row in range(len(rows)):
        before, after, differs = old[row], new[row], False
        for col in range(len(cols)):
            differs |= (before[col] == wanted) != (after[col] == wanted)
        rows[row] = differs
        for col in range(len(cols) if differs else 0):
            cols[col] |= (before[col] == wanted) != (after[col] == wanted)
    return _box(rows, cols)


@kernel(COUNTS, COUNTS)
def differing_box(old: Any, new: Any) -> Tuple[int, int, int, int]:
    """The same for the cells that differ at all."""
    rows, cols = np.zeros(old.shape[0], np.uint8), np.zeros(old.shape[1], np.uint8)
    for row in range(len(rows)):
        before, after, differs = old[row], new[row], np.uint8(0)
        for col in range(len(cols)):
            differs = np.uint8(differs | (before[col] ^ after[col]))
        rows[row] = differs
        for col in range(len(cols) if differs else 0):
            cols[col] |= before[col] ^ after[col]
    return _box(rows, cols)
