"""Method namo's placer: the best relocation in each way that the object has, and the cheapest of those."""

from __future__ import annotations

from functools import cached_property
from random import Random
from typing import List, Tuple

from namo_core.skills.planning import Step
from namo_core.values.grasp import BUILT_IN_SKILLS
from namo_planner.built_in_skills import HAUL_SKILL, LIFT_SKILL, PUSH_SKILL
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.hauling import Hauler
from namo_planner.lifting.careful import CarefulPlacer
from namo_planner.lifting.making_room import make_room
from namo_planner.pushing import Lookahead
from namo_planner.sampling import RandomPlacer, cheapest
from namo_planner.termination import Termination
from namo_planner.worlds import Handling, Problem


class NamoPlacer:
    """Where the guide agrees with the geometry, the search for pushes may begin with another object."""

    def __init__(
        self,
        problem: Problem,
        fallback: RandomPlacer,
        is_solved: Termination,
        makes_room: bool,
    ) -> None:
        self._problem, self._fallback = problem, fallback
        self._makes_room = makes_room
        self._pushes, self._hauls = Lookahead(problem, is_solved), Hauler(problem)

    @cached_property
    def lifts(self) -> CarefulPlacer:
        return CarefulPlacer(self._problem, self._fallback)

    @property
    def has_failed(self) -> bool:
        """Whether a thorough search for pushes or hauls has found none."""
        return self._pushes.has_failed or self._hauls.has_failed

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        lifting, pushing, hauling = handling.by(LIFT_SKILL), handling.by(PUSH_SKILL), handling.by(HAUL_SKILL)
        tries = [self.lifts(lifting, promising, rng) if lifting.grasps else None]
        if promising:
            tries.append(self._hauls.cheapest(hauling) if hauling.grasps else None)
        else:
            tries += [
                self._fallback.draw(PUSH_SKILL, pushing, rng),
                self._fallback.draw(HAUL_SKILL, hauling, rng),
            ]
        tries += [
            self._fallback.draw(skill, own, rng)
            for skill, own in handling.by_skill()
            if skill.name not in BUILT_IN_SKILLS
        ]
        choices: List[Tuple[Step, ...]] = [(step,) for step in tries if step]
        if promising and pushing.grasps:
            choices.append(self._pushes.pushes(pushing, handling.item.id == next_in_the_way(handling.world)))
        best = cheapest(handling.world, list(filter(None, choices)))
        if not best and promising and lifting.grasps and self._makes_room:
            # Once a search: it is dear, and nodes differ little in the room they have.
            self._makes_room = False
            return make_room(handling.world, handling.item, self._fallback, rng)
        return best
