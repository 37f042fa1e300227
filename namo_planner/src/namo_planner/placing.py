"""Method namo's placer: the best relocation in each way that the object has, and the cheapest of those."""

from __future__ import annotations

from functools import cached_property
from random import Random
from typing import Tuple

from namo_core.floor.manipulation import LIFTING, PUSHING
from namo_core.floor.ways import Step
from namo_planner.lifting.careful import CarefulPlacer
from namo_planner.pushing import Lookahead
from namo_planner.sampling import RandomPlacer, cheapest
from namo_planner.worlds import Handling, Problem


class NamoPlacer:
    """With `any_first`, the search for pushes may begin with another object than the guide's."""

    def __init__(
        self, problem: Problem, fallback: RandomPlacer, lookahead: Lookahead, any_first: bool
    ) -> None:
        self._problem, self._fallback, self._any_first = problem, fallback, any_first
        self.lookahead = lookahead

    @cached_property
    def lifts(self) -> CarefulPlacer:
        return CarefulPlacer(self._problem, self._fallback)

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        lifting, pushing = handling.by(LIFTING), handling.by(PUSHING)
        tries = [self.lifts(lifting, promising, rng) if lifting.grasps else None]
        pushes = self.lookahead.pushes(pushing, self._any_first) if promising and pushing.grasps else ()
        if not promising:
            tries.append(self._fallback.push(pushing, rng))
        return cheapest(handling.world, [(step,) for step in tries if step] + [pushes] * bool(pushes))
