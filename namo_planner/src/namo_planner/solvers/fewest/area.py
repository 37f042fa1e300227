"""The part of the map to which a relaxed plan keeps."""

from __future__ import annotations

import numpy as np

from namo_core.costmap.bounds import CellBounds
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import Patch
from namo_core.kernels.flood import flood
from namo_core.routing.passage import Passage
from namo_core.values.grid import Cell, Counts, Mask


class Area:
    """A passage's ground, cut out of a costmap, which makes a state quicker to evaluate.

    Its arrays cover only the bounds of that ground. The cells that it takes are those of the whole grid.
    """

    def __init__(self, costmap: Costmap, passage: Passage) -> None:
        self._bounds = CellBounds.whole(passage.ground).shrunk_to(passage.ground)
        window = self._bounds.window
        self.counts: Counts = costmap.inflation_count[window]
        """For each cell, how many objects keep the robot out of it before any is moved."""
        self._known_floor = (costmap.static_known_free[window] & passage.ground[window]).view(np.uint8)
        self._possible_floor = (costmap.static_free[window] & passage.ground[window]).view(np.uint8)
        ends = (Cell(*cell) for cell in np.vstack((passage.ends, passage.goal_cells)).tolist())
        self._ends = np.array([self.index(cell) for cell in ends if passage.ground[cell]], np.int64)

    def index(self, cell: Cell) -> int:
        """Return the place of one of the area's cells in its flattened arrays."""
        bottom, _, left, right = self._bounds
        return (cell.row - bottom) * (right - left) + cell.col - left

    def cut(self, patch: Patch) -> Patch:
        """Return the part of a patch that lies in the area, with a window into the area's arrays."""
        window, part = [], []
        for own, bounds in zip(patch.window, self._bounds.window):
            start = max(own.start, bounds.start)
            stop = max(min(own.stop, bounds.stop), start)
            window.append(slice(start - bounds.start, stop - bounds.start))
            part.append(slice(start - own.start, stop - own.start))
        return Patch((window[0], window[1]), patch.mask[part[0], part[1]])

    def reached(self, counts: Counts, robot: Cell) -> Mask:
        """Return, flattened, the cells that the robot can drive to over known floor."""
        return self._flood(self._known_floor > counts, robot)

    def possibly_reached(self, counts: Counts, robot: Cell) -> Mask:
        """Return, flattened, the cells that the robot can drive to if the passage's unknown cells are free."""
        return self._flood(self._possible_floor > counts, robot)

    def is_open(self, reached: Mask) -> bool:
        """Return whether some cells, in flattened form, hold an end of the passage."""
        return bool(reached[self._ends].any())

    def _flood(self, free: Mask, robot: Cell) -> Mask:
        reached: Mask = flood(free, robot.row - self._bounds.bottom, robot.col - self._bounds.left)
        return reached.ravel()
