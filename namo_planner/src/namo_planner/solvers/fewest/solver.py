"""Finds a plan of the relaxed problem, and gives each of its objects a real placement."""

from __future__ import annotations

from itertools import islice
from typing import Optional, Sequence

from namo_core.routing.object_costs import cost_of_moving
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_planner.placement.base import PlacementConstraints
from namo_planner.simulated_map import SimulatedMap, Steps
from namo_planner.solvers.base import Search, Solution
from namo_planner.solvers.fewest.relaxation import Relaxation, RelaxedMove, RelaxedState
from namo_planner.solvers.fewest.search import RelaxedSearch

_MAX_STATES = 8000
_MAX_CELLS = 800_000_000
"""A large map gets fewer states, so that they have at most so many cells in all."""
_STATES_PER_PLACEMENT = 40
"""Finding one more placement takes about as long as so many states."""
_PLACEMENTS_PER_MOVE = 3
"""If the later objects find no place, so many placements of an earlier one are tried."""
_LEAST_COST_M = 0.001
"""An object that costs nothing counts as so much, since costs are divided by one another."""


def fewest_relocations(search: Search) -> Optional[Solution]:
    """Search over the relocations of all objects and skills.

    The decision rule has weighed the classes' costs against the distance already. So an object counts as one, unless it
    costs more than any on the rule's route.
    """
    problem = search.root.problem
    if not (problem.crossings and search.budget.take_iteration()):
        return None

    def metres(item: MapObject) -> float:
        return max(cost_of_moving(item, problem.router.relocation_cost), _LEAST_COST_M)

    on_route = {crossing.item.id: metres(crossing.item) for crossing in problem.crossings}
    relaxation, dearest = Relaxation(problem, search.placer), max(on_route.values())
    states = min(_MAX_STATES, _MAX_CELLS // problem.root.known.size)
    relaxed = RelaxedSearch(
        relaxation, lambda item: max(metres(item) / dearest, 1), on_route, states, problem.should_stop
    )
    placing = _Placing(search, relaxation, relaxed)
    for moves in relaxed.plans():
        steps = placing.steps_for(moves, search.root, relaxation.first)
        if steps:
            return Solution(steps)
    return None


class _Placing:
    """Turns relaxed moves into steps that are feasible on the real costmap. It spends the relaxed search's budget."""

    def __init__(self, search: Search, relaxation: Relaxation, relaxed: RelaxedSearch) -> None:
        self._search, self._relaxation, self._relaxed = search, relaxation, relaxed

    def steps_for(
        self, moves: Sequence[RelaxedMove], sim_map: SimulatedMap, state: RelaxedState
    ) -> Optional[Steps]:
        """Return steps that solve the problem from a map, whose relaxed form is `state`; or None."""
        if not moves:
            return () if self._search.is_solved(sim_map) else None
        relaxation, grid = self._relaxation, sim_map.costmap.grid
        body, grasp = moves[0].start.body, moves[0].start.grasp
        move = sim_map.move_of(body.item).with_skill(grasp.skill)
        if grasp not in move.grasps:
            return None

        def state_with(placed: MapObject, release: Point) -> RelaxedState:
            return RelaxedState(state.bodies ^ body.bit | relaxation.body_of(placed).bit, grid.cell(release))

        def suits_the_rest(placed: MapObject, release: Point) -> bool:
            self._relaxed.states_left -= 1
            return relaxation.solves(state_with(placed, release), moves[1:])

        placer = self._search.placer.for_skill(skill_of(grasp))
        self._relaxed.states_left -= _STATES_PER_PLACEMENT
        placements = placer.placements(
            move, PlacementConstraints(grasp, moves[0].to, suits_the_rest), self._search.rng
        )
        for step in islice(placements, _PLACEMENTS_PER_MOVE):
            rest = self.steps_for(moves[1:], sim_map.after(step), state_with(step.item, step.release))
            if rest is not None:
                return (step, *rest)
            if self._relaxed.states_left <= 0:
                break
        return None
