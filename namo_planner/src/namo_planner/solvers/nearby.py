"""Searching on the part of the map round the passage, so that a search takes no longer in a large building."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, Optional

import numpy as np

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Route
from namo_core.routing.object_costs import route_cost
from namo_core.values.geometry import Path, split_path
from namo_core.values.grid import Window
from namo_planner.replay import steps_until_solved
from namo_planner.simulated_map import Problem, SimulatedMap, Steps
from namo_planner.solvers.base import Search, Solution

_LEAST_REACH_M = 6.0
"""A plan may always use so much floor to each side of the route, to get behind an object or to put one down."""
_LARGEST_SHARE = 0.3
"""A part with more than this share of the map's cells saves less time than it takes to inflate."""


def solve_nearby(search: Search, find_steps: Callable[[Search], Steps]) -> Optional[Solution]:
    """Return the steps that `find_steps` finds on the part of the map near the passage, if they hold on all of it."""
    part = _near_passage(search.root.problem)
    if part is None:
        steps = find_steps(search)
    else:
        found = find_steps(search.with_problem(part))
        steps = steps_until_solved(search.root, found, SimulatedMap.redo, search.is_solved)
    return Solution(steps) if steps else None


def reach_of_plans(problem: Problem) -> float:
    """Return how far from the passage a plan may lead, in metres. A way further out costs more than its objects."""
    robot, relocation_cost = problem.root.robot, problem.router.relocation_cost
    costs = (route_cost(each.item, robot, relocation_cost) for each in problem.passage_crossings)
    return _LEAST_REACH_M + sum(costs) / 2


def _near_passage(problem: Problem) -> Optional[Problem]:
    """Return the problem on the part of the map near the passage, or None if that is much of the map.

    Its route ends where the whole route first leaves that part.
    """
    grid, route = problem.root.grid, problem.passage.route
    stretch, reach = (
        route.cells[: problem.passage.end_index + 1],
        math.ceil(grid.span(reach_of_plans(problem))),
    )
    low, high = stretch.min(axis=0) - reach, stretch.max(axis=0) + reach
    border = math.ceil(grid.span(2 * problem.root.robot.radius))  # The robot cannot stand at a grid's edge.
    (bottom, left), (top, right) = np.clip((low - border, high + border), 0, grid.shape).tolist()
    if (top - bottom) * (right - left) > _LARGEST_SHARE * grid.rows * grid.cols:
        return None
    is_outside = ((route.cells < low) | (route.cells > high)).any(axis=1)
    path = split_path(route.path, route.along[is_outside.argmax()])[0] if is_outside.any() else route.path
    return _cut_out(problem, np.s_[bottom:top, left:right], path)


def _cut_out(problem: Problem, window: Window, path: Path) -> Problem:
    whole, grid = problem.root.snapshot, problem.root.grid.part(window)
    objects = tuple(objects_on(whole.objects, grid.outline))
    snapshot = replace(
        whole, grid=grid, occupancy=whole.occupancy[window].copy(), objects=objects, stale=None
    )
    passage = problem.passage.in_window(window, Route(grid, path), problem.task.goal)
    return replace(problem, root=make_costmap(snapshot, problem.root.robot), passage=passage)
