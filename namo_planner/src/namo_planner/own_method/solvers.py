"""Makes solvers of a user's `solve` and `place`. Each answer is checked step by step before it becomes a plan."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from random import Random
from typing import Callable, Iterable, Optional, Tuple

from namo_core.configuration.plugins import OwnMethod
from namo_core.runtime.invalid_count import InvalidCount
from namo_core.values.objects import MapObject
from namo_planner.extension import PlanningState
from namo_planner.own_method.state import InvalidPlan, StateView, checked_step
from namo_planner.placement.placer import Placer
from namo_planner.simulated_map import SimulatedMove, Steps
from namo_planner.solvers.base import Search, Solution, Solver
from namo_planner.solvers.tree import guide_first_tree_search

Solve = Callable[[PlanningState], object]
Place = Callable[[PlanningState, MapObject], object]


def own_solvers(method: OwnMethod, invalid: InvalidCount) -> Tuple[Solver, ...]:
    """Return the method's solver, and then the tree search with its placer, as far as it has those."""
    solver = (partial(_solve, method.solve, invalid),) if method.solve else ()
    tree = (partial(_grow_tree, method.place, invalid),) if method.place else ()
    return (*solver, *tree)


def _solve(solve: Solve, invalid: InvalidCount, search: Search) -> Optional[Solution]:
    plan = solve(StateView(search, search.root))
    try:
        steps = () if plan is None else _checked_plan(search, plan)
    except InvalidPlan as fault:
        invalid.add(f"invalid plan: {fault}")
        return None
    return Solution(steps) if steps else None


def _checked_plan(search: Search, plan: object) -> Steps:
    """Return the steps of a plan. Raises `InvalidPlan` unless it is empty, or is feasible and solves the problem."""
    if not isinstance(plan, Iterable):
        raise InvalidPlan(f"the answer is of type {type(plan).__name__}, and not a list of placements")
    sim_map, steps = search.root, []
    for number, placement in enumerate(plan, start=1):
        try:
            steps.append(checked_step(sim_map, placement))
        except InvalidPlan as fault:
            raise InvalidPlan(f"step {number}: {fault}") from None
        sim_map = sim_map.after(steps[-1])
    if steps and not search.is_solved(sim_map):
        raise InvalidPlan("the robot cannot drive to the target after its last step")
    return tuple(steps)


def _grow_tree(place: Place, invalid: InvalidCount, search: Search) -> Optional[Solution]:
    return guide_first_tree_search(replace(search, placer=_OwnPlacer(place, invalid, search)))


class _OwnPlacer(Placer):
    """Takes every placement from a user's `place`."""

    def __init__(self, place: Place, invalid: InvalidCount, search: Search) -> None:
        super().__init__({}, search.root.problem, search.settings, search.is_solved)
        self._place, self._invalid, self._search = place, invalid, search

    def sample(self, move: SimulatedMove, rng: Random) -> Steps:
        placement = self._place(StateView(self._search, move.sim_map), move.item)
        try:
            return () if placement is None else (checked_step(move.sim_map, placement),)
        except InvalidPlan as fault:
            self._invalid.add(f"invalid placement: {fault}")
            return ()

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        return self.sample(move, rng)
