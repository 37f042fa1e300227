"""Kernels that find where two layers of one grid differ.

Bounds are given as bottom, top, left and right, with exclusive ends. They are all 0 if no cell is meant.
"""

from __future__ import annotations

from typing import Any, Tuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from namo_core.kernels.jit import COUNTS, INT, OCCUPANCY, kernel, written
from namo_core.values.grid import UNKNOWN, Counts, Occupancy


@kernel()
def _bounds(rows: NDArray[Any], cols: NDArray[Any]) -> Tuple[int, int, int, int]:
    """Return the bounds of the rows and columns that are marked."""
    marked_rows, marked_cols = np.flatnonzero(rows), np.flatnonzero(cols)
    if len(marked_rows) == 0:
        return 0, 0, 0, 0
    return marked_rows[0], marked_rows[-1] + 1, marked_cols[0], marked_cols[-1] + 1


@kernel(OCCUPANCY, OCCUPANCY, INT)
def changed_box(old: Occupancy, new: Occupancy, value: int) -> Tuple[int, int, int, int]:
    """Return the bounds of the cells that have gained or lost `value`."""
    rows, cols, wanted = np.zeros(old.shape[0], np.bool_), np.zeros(old.shape[1], np.bool_), np.int8(value)
    for row in range(len(rows)):
        before, after, differs = old[row], new[row], False
        for col in range(len(cols)):
            differs |= (before[col] == wanted) != (after[col] == wanted)
        rows[row] = differs
        for col in range(len(cols) if differs else 0):
            cols[col] |= (before[col] == wanted) != (after[col] == wanted)
    return _bounds(rows, cols)


@kernel(COUNTS, COUNTS)
def differing_box(old: Counts, new: Counts) -> Tuple[int, int, int, int]:
    """Return the bounds of the cells that differ in any way."""
    rows, cols = np.zeros(old.shape[0], np.uint8), np.zeros(old.shape[1], np.uint8)
    for row in range(len(rows)):
        before, after, differs = old[row], new[row], np.uint8(0)
        for col in range(len(cols)):
            differs = np.uint8(differs | (before[col] ^ after[col]))
        rows[row] = differs
        for col in range(len(cols) if differs else 0):
            cols[col] |= before[col] ^ after[col]
    return _bounds(rows, cols)


@kernel(OCCUPANCY, OCCUPANCY, INT, INT, INT)
def any_lost(old: Occupancy, new: Occupancy, value: int, bottom: int, top: int) -> bool:
    """Return whether a cell has lost `value`, in the rows from `bottom` up to `top`."""
    before, after, wanted, lost = old.ravel(), new.ravel(), np.int8(value), False
    for index in range(uint64(bottom * old.shape[1]), uint64(top * old.shape[1])):
        # `a > b` is `a and not b` without a branch, which lets the compiler test many cells at once.
        lost |= (before[index] == wanted) > (after[index] == wanted)
    return lost


@kernel(written("int8"), OCCUPANCY, INT, INT)
def take_in(layer: Occupancy, cells: Occupancy, bottom: int, left: int) -> bool:
    """Copy the known ones of `cells` into `layer`, and return whether that changed it.

    The first of `cells` goes to (`bottom`, `left`). All of them must fall inside the layer.
    """
    target, source, changes = layer.ravel(), cells.ravel(), np.int8(0)
    for row in range(cells.shape[0]):
        to, start = (bottom + row) * layer.shape[1] + left, row * cells.shape[1]
        for col in range(cells.shape[1]):
            old, new = target[uint64(to + col)], source[uint64(start + col)]
            new = old if new == np.int8(UNKNOWN) else new
            changes = np.int8(changes | (old ^ new))
            target[uint64(to + col)] = new
    return bool(changes != 0)
