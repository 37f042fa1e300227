"""Kernels that inflate cells by the robot's disc."""

from __future__ import annotations

from functools import lru_cache
from typing import Tuple

import numpy as np
from numba import uint64

from namo_core.kernels.jit import CELLS, INT, INTS, MASK, OCCUPANCY, kernel, written
from namo_core.values.grid import Cells, Ints, Mask, Occupancy


@lru_cache(maxsize=16)
def disc(radius: float) -> Ints:
    """Return the cells whose centre is nearer than `radius` cells to one cell's square, as a half-width for each row.

    Measuring to the square, and not to its centre, keeps the inflation conservative at every resolution.
    """
    gaps = np.maximum(np.arange(int(radius) + 2) - 0.5, 0)
    widths = (np.hypot(gaps[:, None], gaps) < max(radius - 1e-6, 1e-9)).sum(axis=1) - 1
    half = widths[widths >= 0]
    return np.concatenate((half[:0:-1], half)).astype(np.int64)


@kernel()
def _stamp(
    flat: Mask, shape: Tuple[int, ...], row: int, start: int, stop: int, half_widths: Ints, value: bool
) -> None:
    """Write `value` into a `disc` round each cell of one row, from column `start` up to `stop`.

    `flat` is a flattened mask of the given `shape`. Unsigned indices let the compiler set many cells at once.
    """
    (rows, cols), reach = shape, len(half_widths) // 2
    for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
        width = half_widths[other - row + reach]
        left, right = other * cols + max(start - width, 0), other * cols + min(stop + width, cols)
        for index in range(uint64(left), uint64(right)):
            flat[index] = value


@kernel(MASK, INTS)
def dilate(cells: Mask, half_widths: Ints) -> Mask:
    """Return a mask inflated by a `disc`. It works on one horizontal run of cells at a time."""
    rows, cols = cells.shape
    grown = np.zeros((rows, cols), np.bool_)
    source, target = cells.ravel(), grown.ravel()
    for row in range(rows):
        first, count = row * cols, 0
        for index in range(uint64(first), uint64(first + cols)):
            count += source[index]
        start = 0
        while count:
            while not source[uint64(first + start)]:
                start += 1
            stop = start
            while stop < cols and source[uint64(first + stop)]:
                stop += 1
            _stamp(target, cells.shape, row, start, stop, half_widths, True)
            count -= stop - start
            start = stop
    return grown


@kernel(written("boolean"), CELLS, INTS)
def clear_near(mask: Mask, cells: Cells, half_widths: Ints) -> None:
    """Clear a `disc` round each of `cells` in `mask`."""
    for row, col in cells:
        _stamp(mask.ravel(), mask.shape, row, col, col + 1, half_widths, False)


@kernel(OCCUPANCY, INT, CELLS, INTS)
def first_near(occupancy: Occupancy, value: int, cells: Cells, half_widths: Ints) -> Tuple[int, int, int]:
    """Find the first of `cells` that has `value` within its `disc`.

    Returns its index in `cells`, and the row and column that have the value. The index is len(cells) if there is none.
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


@kernel(written("boolean"), OCCUPANCY, OCCUPANCY, INT, INT, INT, INTS)
def clear_near_gains(
    mask: Mask, old: Occupancy, new: Occupancy, value: int, bottom: int, top: int, half_widths: Ints
) -> None:
    """Clear a `disc` in `mask` round each cell that has gained `value`, in the rows from `bottom` up to `top`."""
    cols, wanted = mask.shape[1], np.int8(value)
    target, before, after = mask.ravel(), old.ravel(), new.ravel()

    def gains(start: int, stop: int) -> int:
        """Count the cells between two flat indices that have gained the value."""
        count = np.int32(0)
        for index in range(uint64(start), uint64(stop)):
            # `a > b` is `a and not b` without a branch, which lets the compiler test many cells at once.
            count = np.int32(count + ((after[index] == wanted) > (before[index] == wanted)))
        return int(count)

    for row in range(bottom, top):
        first, stop = row * cols, 0
        count = gains(first, first + cols)
        while count:
            start = stop
            while start + 32 <= cols and not gains(first + start, first + start + 32):
                start += 32
            while not gains(first + start, first + start + 1):
                start += 1
            stop = start + 1
            while stop < cols and gains(first + stop, first + stop + 1):
                stop += 1
            _stamp(target, mask.shape, row, start, stop, half_widths, False)
            count -= stop - start
