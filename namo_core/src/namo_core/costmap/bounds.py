"""Rectangles of cells, for working on only the part of a map that has changed."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple

import numpy as np

from namo_core.kernels.changes import differing_box
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.grid import Mask, Window


class CellBounds(NamedTuple):
    """The ends are exclusive, and may lie beyond the grid."""

    bottom: int = 0
    top: int = 0
    left: int = 0
    right: int = 0

    @classmethod
    def whole(cls, layer: Any) -> CellBounds:
        return cls(0, layer.shape[0], 0, layer.shape[1])

    @classmethod
    def of_change(cls, old: Any, new: Any) -> CellBounds:
        """Between two layers with a byte for each cell."""
        return cls() if old is new else cls(*differing_box(old.view(np.uint8), new.view(np.uint8)))

    @property
    def is_empty(self) -> bool:
        return self.bottom >= self.top

    @property
    def window(self) -> Window:
        return slice(self.bottom, self.top), slice(self.left, self.right)

    def grown(self, cells: int) -> CellBounds:
        bottom, top, left, right = self
        return CellBounds(max(bottom - cells, 0), top + cells, max(left - cells, 0), right + cells)

    def joined(self, other: CellBounds) -> CellBounds:
        if self.is_empty or other.is_empty:
            return other if self.is_empty else self
        bottom, top, left, right = other
        return CellBounds(
            min(self.bottom, bottom), max(self.top, top), min(self.left, left), max(self.right, right)
        )

    def shrunk_to(self, mask: Mask) -> CellBounds:
        """Round the set cells of a mask that covers this box."""
        if not mask.any():
            return CellBounds()
        rows, cols = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
        return CellBounds(
            self.bottom + rows[0], self.bottom + rows[-1] + 1, self.left + cols[0], self.left + cols[-1] + 1
        )

    def near(self, cells_in: Callable[[Window], Mask], radius: float) -> Mask:
        """Which of this box's cells are within `radius` cells of some others, which may lie outside it."""
        source = self.grown(reach_of(radius))
        bottom, left = self.bottom - source.bottom, self.left - source.left
        grown: Mask = dilate(np.ascontiguousarray(cells_in(source.window)), disc(radius))
        return grown[bottom : bottom + self.top - self.bottom, left : left + self.right - self.left]


def reach_of(radius: float) -> int:
    """How many rows or columns a disc of so many cells reaches."""
    return len(disc(radius)) // 2
