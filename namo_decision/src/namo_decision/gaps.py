"""Measures the free floor between obstacles."""

from __future__ import annotations

import math
from typing import Iterable, NamedTuple

import numpy as np

from namo_core.costmap.raster import rasterize_all
from namo_core.values.geometry import Point
from namo_core.values.grid import OCCUPIED, Cell, Cells, Floats
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot

_OPPOSITE = math.cos(math.radians(150))
"""Two obstacles lie on opposite sides of a cell if the cosine of the angle between them is below this."""
_OFF_MIDDLE = 2
"""A cell lies in the middle between two obstacles if its distances from them differ by at most so many cells."""


class Gap(NamedTuple):
    """The free floor between two obstacles: its middle, its width in metres, and the cell that it was measured from."""

    middle: Point
    width: float
    cell: Cell


class GapFinder:
    """Finds the gaps between a snapshot's walls, its edge and some `objects`. It looks `reach` metres to each side."""

    def __init__(self, snapshot: Snapshot, objects: Iterable[MapObject], reach: float) -> None:
        self._grid = grid = snapshot.grid
        self._reach = math.ceil(grid.span(reach))
        solid = rasterize_all(grid, (item.footprint for item in objects)) | (snapshot.occupancy == OCCUPIED)
        self._solid = np.pad(solid, self._reach, constant_values=True)

    def clearance(self) -> Floats:
        """Return a new layer with the distance from each cell to the nearest obstacle, in cells, up to the reach."""
        from scipy import ndimage  # Slow to import, and needed only here.

        inner = slice(self._reach, -self._reach)
        distances: Floats = ndimage.distance_transform_edt(~self._solid)[inner, inner]
        return np.minimum(distances, self._reach)

    def narrowest(self, cells: Cells) -> Gap:
        """Return the narrowest of the gaps at some cells. Of several that are as narrow, return the middle one."""
        gaps = [self._gap_at(Cell(*cell)) for cell in cells.tolist()]
        least = min(gap.width for gap in gaps)
        narrowest = [gap for gap in gaps if gap.width == least]
        return narrowest[len(narrowest) // 2]

    def _gap_at(self, cell: Cell) -> Gap:
        """Return the gap between the obstacle nearest to a cell and the nearest opposite one.

        Its width is infinite unless the cell lies in the middle between two such. Otherwise, a line across the corner
        of a room would count as a gap.
        """
        (row, col), size = cell, 2 * self._reach + 1
        offsets = np.argwhere(self._solid[row : row + size, col : col + size]) - self._reach
        distances = np.hypot(*offsets.T)
        if len(offsets):
            nearest = offsets[distances.argmin()]
            is_opposite = offsets @ nearest < _OPPOSITE * distances * distances.min()
            offsets = offsets[is_opposite & (distances <= distances.min() + _OFF_MIDDLE)]
        if not len(offsets):
            return Gap(self._grid.center(cell), math.inf, cell)
        # Two cells' squares are one cell nearer than their centres, along each axis.
        widths = np.hypot(*np.maximum(np.abs(offsets - nearest) - 1, 0).T) * self._grid.resolution
        middle = (nearest + offsets[widths.argmin()]) / 2 + cell + 0.5
        return Gap(self._grid.point(*middle.tolist()), round(float(widths.min()), 6), cell)
