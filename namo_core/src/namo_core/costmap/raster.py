"""Turns polygons into sets of cells."""

from __future__ import annotations

import math
from typing import Iterable, NamedTuple, Tuple

import numpy as np

from namo_core.kernels.polygons import centers_near, overlapped_cells
from namo_core.kernels.tracing import indices_in
from namo_core.values.geometry import Outline
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grid import Cell, Cells, Grid, Ints, Mask, Positions, Window
from namo_core.values.objects import MapObject


class Patch(NamedTuple):
    """A set of cells: a mask over a window of the grid."""

    window: Window
    mask: Mask

    def holds(self, cell: Cell) -> bool:
        rows, cols = self.window
        inside = rows.start <= cell.row < rows.stop and cols.start <= cell.col < cols.stop
        return inside and bool(self.mask[cell.row - rows.start, cell.col - cols.start])

    def indices_in(self, cells: Cells) -> Ints:
        """Return the indices of those `cells` that the patch holds, in ascending order."""
        return indices_in(self.mask, self.window[0].start, self.window[1].start, np.ascontiguousarray(cells))


def rasterize(grid: Grid, outline: Outline) -> Patch:
    """Return every cell of the grid that a polygon overlaps."""
    window, corners, rows, cols = _window_around(grid, outline, 0)
    return Patch(window, overlapped_cells(corners, rows, cols))


def rasterize_all(grid: Grid, outlines: Iterable[Outline]) -> Mask:
    """Return a mask of the whole grid, with every cell that any of the polygons overlaps."""
    covered = np.zeros(grid.shape, bool)
    for outline in outlines:
        window, mask = rasterize(grid, outline)
        covered[window] |= mask
    return covered


@goal_cache(maxsize=2048)
def inflate(grid: Grid, item: MapObject, radius: float) -> Patch:
    """Return an object's inflated footprint: the cells in which a robot of `radius` metres would touch it."""
    reach = grid.span(radius)
    window, corners, rows, cols = _window_around(grid, item.footprint, reach)
    mask = centers_near(corners, reach, rows, cols)
    if reach < 1:  # A thin object could otherwise fall between the centres of two rows of cells.
        mask |= overlapped_cells(corners, rows, cols)
    mask.setflags(write=False)
    return Patch(window, mask)


def _window_around(grid: Grid, outline: Outline, margin: float) -> Tuple[Window, Positions, int, int]:
    """Return the window that reaches `margin` cells beyond a polygon, the corners' positions in it, and its size."""
    rows, cols = zip(*map(grid.position, outline))
    bottom, left = max(math.floor(min(rows) - margin), 0), max(math.floor(min(cols) - margin), 0)
    top = max(min(math.ceil(max(rows) + margin), grid.rows), bottom)
    right = max(min(math.ceil(max(cols) + margin), grid.cols), left)
    corners = np.array([(row - bottom, col - left) for row, col in zip(rows, cols)])
    return (slice(bottom, top), slice(left, right)), corners, top - bottom, right - left
