"""Finds plans of the relaxed problem, until each object of one has a real placement."""

from __future__ import annotations

from typing import Optional

from namo_core.routing.object_costs import cost_of_moving
from namo_core.values.objects import MapObject
from namo_planner.simulated_map import Steps
from namo_planner.solvers.base import Search, Solution
from namo_planner.solvers.fewest.placing import Placing
from namo_planner.solvers.fewest.relaxation import Relaxation
from namo_planner.solvers.fewest.search import RelaxedSearch
from namo_planner.solvers.nearby import reach_of_plans, solve_nearby

_MAX_STATES = 8000
_STATES_WHILE_EXPLORING = 800
"""The budget of a first attempt with floor left to explore nearby, where a failure seldom ends the run."""
_MAX_CELLS = 800_000_000
"""A large map gets fewer states, so that they have at most so many cells in all."""
_LEAST_COST_M = 0.001
"""An object that costs nothing counts as so much, since costs are divided by one another."""


def fewest_relocations(search: Search) -> Optional[Solution]:
    """Return the plan with the fewest relocations that a search over all objects and skills finds, or None.

    A guide that prefers another object gets its way in the tree search, unless that has failed before.
    """
    if search.exhausted or not search.root.problem.passage_crossings:
        return None
    if not ((search.has_failed_before or search.guide_agrees()) and search.budget.take_iteration()):
        return None
    solution = solve_nearby(search, _shortest_plan)
    search.exhausted = solution is None
    return solution


def _shortest_plan(search: Search) -> Steps:
    """Return the steps of the first relaxed plan that can be carried out, or no steps.

    A plan in which room has to be made for an object is longer than its relaxed form. It is returned only if no other
    relaxed plan of that length does without.
    """
    problem = search.root.problem
    relaxation = Relaxation(
        problem, problem.passage.within(problem.root, reach_of_plans(problem)), search.placer
    )
    relaxed = _relaxed_search(search, relaxation)
    placing = Placing(search, relaxation, relaxed)
    with_making_room: Steps = ()
    relaxed_length = 0
    for moves in relaxed.plans():
        if with_making_room and len(moves) > relaxed_length:
            break
        steps = placing.steps_for(moves, search.root)
        if len(steps) > len(moves):
            with_making_room, relaxed_length = steps, len(moves)
        elif steps:
            return steps
    return with_making_room


def _relaxed_search(search: Search, relaxation: Relaxation) -> RelaxedSearch:
    """Return the search with its costs and its budget.

    The decision rule has weighed the classes' costs against the distance already. So an object counts as one, unless it
    costs more than any in the passage.
    """
    problem = search.root.problem

    def metres(item: MapObject) -> float:
        return max(cost_of_moving(item, problem.router.relocation_cost), _LEAST_COST_M)

    on_route = {crossing.item.id: metres(crossing.item) for crossing in problem.passage_crossings}
    dearest, is_exploring = max(on_route.values()), search.is_first_attempt and not problem.is_explored
    states = min(
        _STATES_WHILE_EXPLORING if is_exploring else _MAX_STATES, _MAX_CELLS // problem.root.known.size
    )
    return RelaxedSearch(
        relaxation, lambda item: max(metres(item) / dearest, 1), on_route, states, problem.should_stop
    )
