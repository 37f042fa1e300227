"""Rectangles of cells, for working on only the part of a map that has changed."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from namo_core.kernels.changes import differing_box
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.grid import Layer, Mask, Window


class CellBounds(NamedTuple):
    """A rectangle of cells. `top` and `right` are exclusive, and may lie beyond the grid. The default is empty."""

    bottom: int = 0
    top: int = 0
    left: int = 0
    right: int = 0

    @classmethod
    def whole(cls, layer: Layer) -> CellBounds:
        """Return the bounds of a whole layer."""
        return cls(0, layer.shape[0], 0, layer.shape[1])

    @classmethod
    def of_change(cls, old: Layer, new: Layer) -> CellBounds:
        """Return the bounds of the cells in which two layers differ. Each layer has one byte for a cell."""
        return cls() if old is new else cls(*differing_box(old.view(np.uint8), new.view(np.uint8)))

    @property
    def is_empty(self) -> bool:
        return self.bottom >= self.top

    @property
    def window(self) -> Window:
        return slice(self.bottom, self.top), slice(self.left, self.right)

    def grown(self, cells: int) -> CellBounds:
        """Return these bounds with `cells` more on each side, but not below row or column 0."""
        bottom, top, left, right = self
        return CellBounds(max(bottom - cells, 0), top + cells, max(left - cells, 0), right + cells)

    def joined(self, other: CellBounds) -> CellBounds:
        """Return the smallest bounds that hold both."""
        if self.is_empty or other.is_empty:
            return other if self.is_empty else self
        bottom, top, left, right = other
        return CellBounds(
            min(self.bottom, bottom), max(self.top, top), min(self.left, left), max(self.right, right)
        )

    def shrunk_to(self, mask: Mask) -> CellBounds:
        """Return the bounds of the cells that are set in `mask`, which covers these bounds."""
        if not mask.any():
            return CellBounds()
        rows, cols = (np.flatnonzero(mask.any(axis=axis)).tolist() for axis in (1, 0))
        return CellBounds(
            self.bottom + rows[0], self.bottom + rows[-1] + 1, self.left + cols[0], self.left + cols[-1] + 1
        )

    def near(self, cells_in: Callable[[Window], Mask], radius: float) -> Mask:
        """Return a mask over these bounds, of the cells within `radius` cells of some source cells.

        `cells_in` returns the source cells in a window. It is asked for a larger one, since they may lie outside.
        """
        source = self.grown(reach_of(radius))
        bottom, left = self.bottom - source.bottom, self.left - source.left
        grown: Mask = dilate(np.ascontiguousarray(cells_in(source.window)), disc(radius))
        return grown[bottom : bottom + self.top - self.bottom, left : left + self.right - self.left]


def reach_of(radius: float) -> int:
    """Return how many rows or columns a disc of `radius` cells reaches from its centre."""
    return len(disc(radius)) // 2
