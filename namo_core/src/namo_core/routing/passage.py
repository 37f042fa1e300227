"""The stretch of a clearing path that a plan has to open."""

from __future__ import annotations

from copy import copy
from typing import Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, any_in, goal_cells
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

    def __init__(self, costmap: Costmap, route: Route, goal: Goal, open_m: Optional[float] = None) -> None:
        grid, frontier, last = costmap.grid, route.frontier_index(costmap), len(route.cells) - 1
        if open_m is not None:
            index = route.index_at(open_m)
        elif frontier is None:
            index = last
        else:
            without_objects = (route.read(costmap.inflation_count)[frontier:] == 0).nonzero()[0]
            index = frontier + int(without_objects[0]) if len(without_objects) else last
        self.route, self.end_index = route, index
        self.goal_cells = goal_cells(grid, goal)
        self.target: Point = grid.center(route.cells[index])
        ends_in_goal = goal.contains(self.target) or (index == last and goal.contains(route.path[-1]))
        self.ends: Cells = self.goal_cells if ends_in_goal else np.array([route.cell(index)])
        # An object hides the floor behind it, so unknown cells close to the stretch count as free. Otherwise
        # every shadow would be a reason to move the object that casts it.
        self.ground: Mask = costmap.known
        if frontier is not None and frontier <= index:
            self.ground = costmap.known | self._beside(costmap, frontier, 2 * costmap.robot.radius)

    def without_detours(self, costmap: Costmap) -> Passage:
        """The same passage, for which only a way close to the route counts."""
        narrowed = copy(self)
        narrowed.ground = self.ground & self._beside(costmap, 0, _CLOSE_IN_RADII * costmap.robot.radius)
        return narrowed

    def _beside(self, costmap: Costmap, first: int, metres: float) -> Mask:
        """The cells near the route, from one of its cells up to the passage's end."""
        near, spacing = (
            np.zeros(costmap.grid.shape, bool),
            max(int(costmap.grid.span(costmap.robot.radius)), 1),
        )
        for each in (*range(first, self.end_index, spacing), self.end_index):
            near[costmap.grid.window(self.route.cell(each), metres)] = True
        return near

    def is_open(self, costmap: Costmap) -> bool:
        """The test by connectivity that replaces comparing frontiers. A way to the goal also counts."""
        free = costmap.without_objects(costmap.static_free)
        free &= self.ground
        if len(self.ends) == 1 and not any_in(free, self.goal_cells):
            # While it is closed, little floor is known on the far side.
            return costmap.grid.contains(costmap.start) and bool(flood(free, *self.ends[0])[costmap.start])
        reached = costmap.flood(free)
        return any_in(reached, self.ends) or any_in(reached, self.goal_cells)
