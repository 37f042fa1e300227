"""The stretch of a clearing path that a plan has to open."""

from __future__ import annotations

from copy import copy
from typing import Optional

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Route, any_in, goal_cells
from namo_core.kernels.flood import flood
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Mask
from namo_core.values.snapshot import Goal

_CLOSE_IN_RADII = 6


class Passage:
    """Open when the robot can get to its end, by any way through known space.

    It ends `open_m` metres along the route; by default at the first cell past the frontier that no object
    covers. If that is in the goal, any cell of the goal will do.
    """

    def __init__(self, space: FreeSpace, route: Route, goal: Goal, open_m: Optional[float] = None) -> None:
        grid, frontier, last = space.grid, route.frontier_index(space), len(route.cells) - 1
        if open_m is not None:
            index = route.index_at(open_m)
        elif frontier is None:
            index = last
        else:
            uncovered = (route.read(space.cover)[frontier:] == 0).nonzero()[0]
            index = frontier + int(uncovered[0]) if len(uncovered) else last
        self.route, self.end_index = route, index
        self.goal_cells = goal_cells(grid, goal)
        self.target: Point = grid.center(route.cells[index])
        ends_in_goal = goal.contains(self.target) or (index == last and goal.contains(route.path[-1]))
        self.ends: Cells = self.goal_cells if ends_in_goal else np.array([route.cell(index)])
        # An object hides the floor behind it, so unknown cells close to the stretch count as free. Otherwise
        # every shadow would be a reason to move the object that casts it.
        self.ground: Mask = space.known
        if frontier is not None and frontier <= index:
            self.ground = space.known | self._beside(space, frontier, 2 * space.robot.radius)

    def without_detours(self, space: FreeSpace) -> Passage:
        """The same passage, for which only a way close to the route counts."""
        narrowed = copy(self)
        narrowed.ground = self.ground & self._beside(space, 0, _CLOSE_IN_RADII * space.robot.radius)
        return narrowed

    def _beside(self, space: FreeSpace, first: int, metres: float) -> Mask:
        """The cells near the route, from one of its cells up to the passage's end."""
        near, spacing = np.zeros(space.grid.shape, bool), max(int(space.grid.span(space.robot.radius)), 1)
        for each in (*range(first, self.end_index, spacing), self.end_index):
            near[space.grid.window(self.route.cell(each), metres)] = True
        return near

    def is_open(self, space: FreeSpace) -> bool:
        """The test by connectivity that replaces comparing frontiers. A way to the goal also counts."""
        free = space.uncovered(space.off_walls)
        free &= self.ground
        if len(self.ends) == 1 and not any_in(free, self.goal_cells):
            # While it is closed, little floor is known on the far side.
            return space.grid.contains(space.start) and bool(flood(free, *self.ends[0])[space.start])
        reached = space.flood(free)
        return any_in(reached, self.ends) or any_in(reached, self.goal_cells)
