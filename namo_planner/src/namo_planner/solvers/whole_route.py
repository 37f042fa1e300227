"""Opening the whole route in one plan, and not one blockage at a time."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional

from namo_core.routing.passage import Passage
from namo_planner.solvers.base import Search, Solution
from namo_planner.solvers.fewest.solver import fewest_relocations
from namo_planner.solvers.last_plan import keep_last_plan


def open_whole_route(search: Search) -> Optional[Solution]:
    """On a map that is explored, search for the fewest relocations that open a way to the route's end.

    Nothing that the robot will see can then make the later part of a plan needless.
    """
    problem = search.root.problem
    costmap, route = problem.root, problem.passage.route
    if not problem.is_explored:
        return None
    passage = Passage(costmap, route, problem.task.goal, route.length)
    if passage.is_open(costmap):
        return None
    if passage.end_index > problem.passage.end_index:
        search = search.with_problem(replace(problem, passage=passage))
    return keep_last_plan(search) or fewest_relocations(search)
