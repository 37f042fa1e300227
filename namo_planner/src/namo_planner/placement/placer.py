"""Chooses a placement among all the skills that an object has."""

from __future__ import annotations

import math
from random import Random
from typing import Dict, Iterable, Mapping, Optional, Type

from namo_core.configuration.settings import Settings
from namo_core.routing.object_costs import cost_of_moving
from namo_core.skills.base import Skill
from namo_core.skills.planning import Step
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import path_length
from namo_core.values.grasp import HAUL, LIFT, PUSH
from namo_planner.placement.aisles import narrows_passage
from namo_planner.placement.base import SkillPlacer
from namo_planner.placement.haul import HaulPlacer
from namo_planner.placement.lift.placer import LiftPlacer
from namo_planner.placement.push.placer import PushPlacer
from namo_planner.simulated_map import Problem, SimulatedMap, SimulatedMove, Steps, with_paths
from namo_planner.termination import Termination

PlacerTable = Mapping[str, Type[SkillPlacer]]

SPECIALISED_PLACERS: PlacerTable = {LIFT: LiftPlacer, PUSH: PushPlacer, HAUL: HaulPlacer}
"""Method namo's placers, by the name of the skill. Any other skill gets `SkillPlacer`, which samples at random."""


class Placer:
    """Asks the `SkillPlacer` of each skill that can move an object, and keeps the cheapest answer."""

    def __init__(
        self, table: PlacerTable, problem: Problem, settings: Settings, is_solved: Termination
    ) -> None:
        self._table, self._problem, self._settings, self._is_solved = table, problem, settings, is_solved
        self._placers: Dict[str, SkillPlacer] = {}

    def for_problem(self, problem: Problem) -> Placer:
        """Return a placer of the same kind for another problem."""
        return Placer(self._table, problem, self._settings, self._is_solved)

    def for_skill(self, skill: Skill) -> SkillPlacer:
        """Return the placer of a skill. It is built when it is first needed."""
        if skill.name not in self._placers:
            placer_type = self._table.get(skill.name, SkillPlacer)
            self._placers[skill.name] = placer_type(skill, self._problem, self._settings, self._is_solved)
        return self._placers[skill.name]

    def sample(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest of one random try with each skill, or no steps."""
        tries = (self.for_skill(skill).sample(skill_move, rng) for skill, skill_move in move.by_skill())
        return self._cheapest(move.sim_map, tries)

    def search(self, move: SimulatedMove, rng: Random) -> Steps:
        """Return the cheapest of the best placements with each skill, or no steps."""
        placers = [(self.for_skill(skill), skill_move) for skill, skill_move in move.by_skill()]
        steps = self._cheapest(
            move.sim_map, (placer.search(skill_move, rng) for placer, skill_move in placers)
        )
        for placer, skill_move in placers:
            steps = steps or placer.last_resort(skill_move, rng)
        return steps

    def improve(self, sim_map: SimulatedMap, step: Step, rng: Random) -> Optional[Step]:
        """Return a step of the same object and skill to use in place of `step`, or None if none is feasible."""
        return self.for_skill(skill_of(step.grasp)).improve(sim_map, step, rng)

    def _cheapest(self, sim_map: SimulatedMap, tries: Iterable[Steps]) -> Steps:
        """Return the fewest steps. Of equally few, prefer those that narrow no passage, and then the cheapest."""
        found = [steps for steps in tries if steps]
        if len(found) < 2:  # A cost takes a search for paths.
            return found[0] if found else ()
        return min(
            found,
            key=lambda steps: (len(steps), self._narrows_passage(sim_map, steps), _cost(sim_map, steps)),
        )

    def _narrows_passage(self, sim_map: SimulatedMap, steps: Steps) -> bool:
        placed = steps[-1].item
        others = (item for item in sim_map.costmap.objects if item.id != placed.id)
        return narrows_passage(sim_map.costmap.with_objects(others), placed, self._settings.aisle)


def _cost(sim_map: SimulatedMap, steps: Steps) -> float:
    """Return, in metres, the distance driven, the straight line on to the passage's end, and the relocation costs."""
    paths = (path for each in with_paths(sim_map, steps) for path in (each.approach, each.manipulation.path))
    onwards = math.dist(steps[-1].release, sim_map.problem.passage.target)
    relocation_costs = (cost_of_moving(step.item, sim_map.problem.router.relocation_cost) for step in steps)
    return round(sum(map(path_length, paths)) + onwards + sum(relocation_costs), 6)
