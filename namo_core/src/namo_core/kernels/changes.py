"""Where two layers of one grid differ."""

from __future__ import annotations

from typing import Any, Tuple

import numpy as np
from numba import uint64

from namo_core.kernels.jit import COUNTS, INT, OCCUPANCY, kernel, written
from namo_core.values.grid import UNKNOWN, Occupancy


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


@kernel(OCCUPANCY, OCCUPANCY, INT, INT, INT)
def any_lost(old: Occupancy, new: Occupancy, value: int, bottom: int, top: int) -> bool:
    """Whether a cell has lost `value`, from row `bottom` up to `top`."""
    before, after, wanted, lost = old.ravel(), new.ravel(), np.int8(value), False
    for index in range(uint64(bottom * old.shape[1]), uint64(top * old.shape[1])):
        lost |= (before[index] == wanted) > (after[index] == wanted)
    return lost


@kernel(written("int8"), OCCUPANCY, INT, INT)
def take_in(layer: Occupancy, cells: Occupancy, bottom: int, left: int) -> bool:
    """Writes those of `cells` that are not UNKNOWN into a layer that holds them all. True if that changes it."""
    target, source, changes = layer.ravel(), cells.ravel(), np.int8(0)
    for row in range(cells.shape[0]):
        to, start = (bottom + row) * layer.shape[1] + left, row * cells.shape[1]
        for col in range(cells.shape[1]):
            old, new = target[uint64(to + col)], source[uint64(start + col)]
            new = old if new == np.int8(UNKNOWN) else new
            changes = np.int8(changes | (old ^ new))
            target[uint64(to + col)] = new
    return bool(changes != 0)
