"""Another node's occupancy grid, resampled onto our own."""

from __future__ import annotations

import numpy as np

from namo_core.values.extent import regridded
from namo_core.values.grid import OCCUPIED, UNKNOWN, Grid, Mask, Occupancy


class StaticMapLayer:
    """Holds a SLAM map, a saved map, Hydra's grid or the user's own layer.

    Its source need not know that objects move: it may show them, and lag behind a relocation. A source that knows
    what its obstacles are says so in the masks `fixed` and `movable`.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.cells: Occupancy = np.full(grid.shape, UNKNOWN, np.int8)
        self.fixed: Mask = np.zeros(grid.shape, bool)
        self.movable: Mask = np.zeros(grid.shape, bool)
        self.outdated: Mask = np.zeros(grid.shape, bool)
        """The occupied cells that show an object which has since left. They say nothing about the floor."""
        self.is_stale = False
        """Whether the pose has jumped since the grid came."""
        self.has_changed = False
        """Whether its source has ever changed a grid that it had sent."""
        self.is_saved = False
        """Whether it is a saved map, which a person may have drawn on, and not one that is kept up to date."""

    def regrid(self, grid: Grid) -> None:
        """Move the layer onto a grid that has grown."""
        self.cells = regridded(self.cells, self.grid, grid, UNKNOWN)
        self.fixed, self.movable, self.outdated = (
            regridded(mask, self.grid, grid) for mask in (self.fixed, self.movable, self.outdated)
        )
        self.grid = grid

    def differs_from(self, cells: Occupancy) -> bool:
        """Return whether a grid has come before, and was another one."""
        return bool((self.cells != UNKNOWN).any() and (self.cells != cells).any())

    def replace_cells(self, cells: Occupancy) -> Mask:
        """Replace the occupancy, and return the mask of the cells that have become occupied."""
        new: Mask = (cells == OCCUPIED) & (self.cells != OCCUPIED)
        self.has_changed = self.has_changed or self.differs_from(cells)
        self.cells, self.is_stale = cells, False
        self.outdated &= cells == OCCUPIED
        return new
