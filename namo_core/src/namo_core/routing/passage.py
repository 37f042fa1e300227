"""The stretch of a route through objects that a plan has to open."""

from __future__ import annotations

from copy import copy
from typing import Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, any_in, goal_cells
from namo_core.values.geometry import Point
from namo_core.values.grid import Cell, Cells, Mask, Window
from namo_core.values.snapshot import Goal

_NARROWED_RADII = 6
"""How far a passage without detours reaches to each side of its route, in radii of the robot."""


class Passage:
    """The first stretch of a route. It is open when the robot can drive to its end, by any path over `ground`.

    It ends `open_m` metres along the route. By default it ends at the first cell, from the route's frontier on, that no
    object covers. If that cell is in the goal, any cell of the goal will do. `ends` has the cells that count, and
    `ground` is the known space, with the unknown cells close to the stretch.
    """

    def __init__(self, costmap: Costmap, route: Route, goal: Goal, open_m: Optional[float] = None) -> None:
        grid, frontier, last = costmap.grid, route.frontier_index(costmap), len(route.cells) - 1
        if open_m is not None:
            index = route.index_at(open_m)
        elif frontier is None:
            index = last
        else:
            uncovered = (route.read(costmap.inflation_count)[frontier:] == 0).nonzero()[0]
            index = frontier + int(uncovered[0]) if len(uncovered) else last
        self.route, self.end_index = route, index
        self.goal_cells = goal_cells(grid, goal)
        self.target: Point = grid.center(route.cells[index])
        ends_in_goal = goal.contains(self.target) or (index == last and goal.contains(route.path[-1]))
        self.ends: Cells = self.goal_cells if ends_in_goal else np.array([route.cell(index)])
        # An object hides the floor behind it, so unknown cells close to the stretch count as free. Otherwise
        # every shadow would be a reason to move the object that casts it.
        self.ground: Mask = costmap.known
        if frontier is not None and frontier <= index:
            self.ground = costmap.known | self._cells_beside_route(
                costmap, frontier, 2 * costmap.robot.radius
            )

    def without_detours(self, costmap: Costmap) -> Passage:
        """Return the same passage, for which only a path close to the route counts."""
        return self.within(costmap, _NARROWED_RADII * costmap.robot.radius)

    def within(self, costmap: Costmap, metres: float) -> Passage:
        """Return the same passage, for which only a path within some metres of the route counts."""
        narrowed = copy(self)
        narrowed.ground = self.ground & self._cells_beside_route(costmap, 0, metres)
        return narrowed

    def in_window(self, window: Window, route: Route, goal: Goal) -> Passage:
        """Return the same passage on the grid of a window that holds it. `route` is its route on that grid."""
        part = copy(self)
        part.route, part.ground = route, self.ground[window].copy()
        part.end_index = route.nearest_index(route.grid.cell(self.target))
        part.goal_cells = goal_cells(route.grid, goal)
        part.ends = (
            part.goal_cells if self.ends is self.goal_cells else np.array([route.cell(part.end_index)])
        )
        return part

    def _cells_beside_route(self, costmap: Costmap, first: int, metres: float) -> Mask:
        """Return the cells within `metres` of the route, from its cell `first` up to the passage's end."""
        near = np.zeros(costmap.grid.shape, bool)
        spacing = max(int(costmap.grid.span(costmap.robot.radius)), 1)
        for each in (*range(first, self.end_index, spacing), self.end_index):
            near[costmap.grid.window(self.route.cell(each), metres)] = True
        return near

    def is_open(self, costmap: Costmap) -> bool:
        """Return whether the robot can drive to the passage's end, or to the goal, with the objects of `costmap`.

        This test by connectivity takes the place of the paper's comparison of frontiers.
        """
        free = costmap.without_objects(costmap.static_free)
        free &= self.ground
        if len(self.ends) == 1 and not any_in(free, self.goal_cells):
            return costmap.reaches(free, Cell(*self.ends[0].tolist()))
        reached = costmap.flood(free)
        return any_in(reached, self.ends) or any_in(reached, self.goal_cells)
