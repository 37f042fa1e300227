"""Gives each object of a relaxed plan a real placement."""

from __future__ import annotations

from itertools import islice
from typing import Iterator, Sequence

from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_planner.placement.base import PlacementConstraints
from namo_planner.simulated_map import SimulatedMap, Steps
from namo_planner.solvers.base import Search
from namo_planner.solvers.fewest.relaxation import Relaxation, RelaxedMove, RelaxedState
from namo_planner.solvers.fewest.search import RelaxedSearch

_STATES_PER_PLACEMENT = 40
"""Finding one more placement takes about as long as so many states."""
_PLACEMENTS_PER_MOVE = 3
"""If the later objects find no place, so many placements of an earlier one are tried."""


class Placing:
    """Turns relaxed moves into steps that are feasible on the real costmap. It spends the relaxed search's budget."""

    def __init__(self, search: Search, relaxation: Relaxation, relaxed: RelaxedSearch) -> None:
        self._search, self._relaxation, self._relaxed = search, relaxation, relaxed

    def steps_for(self, moves: Sequence[RelaxedMove], sim_map: SimulatedMap, index: int = 0) -> Steps:
        """Return steps that carry out the moves from `index` on, from a map, and solve the problem; or no steps."""
        if index == len(moves):
            return ()
        if (
            moves[index].start.body.item not in sim_map.state.objects
        ):  # It was moved to make room for another.
            return self.steps_for(moves, sim_map, index + 1)
        for steps in self._ways_to_make(moves, index, sim_map):
            after = sim_map.after_all(steps)
            if self._search.is_solved(after):
                return steps
            rest = self.steps_for(moves, after, index + 1)
            if rest:
                return steps + rest
            if self._relaxed.states_left <= 0:
                break
        return ()

    def _ways_to_make(
        self, moves: Sequence[RelaxedMove], index: int, sim_map: SimulatedMap
    ) -> Iterator[Steps]:
        """Yield a few steps for one move that leave the later ones possible, and then the placer's last resort.

        If the object has no such place, the plans that begin like this one are ruled out. One with other later moves
        might work, but most would fail at the same object, and each try takes long.
        """
        relaxation, body, grasp = self._relaxation, moves[index].start.body, moves[index].start.grasp
        move = sim_map.move_of(body.item).with_skill(grasp.skill)
        if grasp not in move.grasps:
            return
        others = relaxation.bodies_of(move.costmap.objects)

        def suits_the_rest(placed: MapObject, release: Point) -> bool:
            self._relaxed.states_left -= 1
            state = RelaxedState(others | relaxation.body_of(placed).bit, sim_map.costmap.grid.cell(release))
            return relaxation.solves(state, moves[index + 1 :])

        self._relaxed.states_left -= _STATES_PER_PLACEMENT
        placer, rng = self._search.placer.for_skill(skill_of(grasp)), self._search.rng
        placements = placer.placements(
            move, PlacementConstraints(grasp, moves[index].to, suits_the_rest), rng
        )
        has_a_place = False
        for step in islice(placements, _PLACEMENTS_PER_MOVE):
            has_a_place = True
            yield (step,)
        steps = placer.last_resort(move, rng)
        if steps:
            yield steps
        elif not has_a_place:
            self._relaxed.rule_out(moves[: index + 1])
