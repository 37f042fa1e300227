"""The three distributions of NAMO-LLM_u: Eq. 3, 4 and 5."""

from __future__ import annotations

from dataclasses import dataclass
from random import Random
from typing import Optional, Protocol, Sequence, Tuple, TypeVar

from namo_core.skills.base import Skill
from namo_core.skills.planning import Sampling, Step, uniform
from namo_planner.worlds import Handling, World, cost_of

T = TypeVar("T")


def sample_node(best: Sequence[T], nodes: Sequence[T], p_rand: float, rng: Random) -> T:
    """Eq. 3."""
    return uniform(best if rng.random() < p_rand else nodes, rng)


def sample_object(recommended: Optional[T], manipulable: Sequence[T], p_obs: float, rng: Random) -> T:
    """Eq. 4. Without a valid recommendation it is uniform."""
    if rng.random() < p_obs and recommended is not None:
        return recommended
    return uniform(manipulable, rng)


def cheapest(world: World, choices: Sequence[Tuple[Step, ...]]) -> Tuple[Step, ...]:
    if len(choices) < 2:
        return choices[0] if choices else ()
    return min(choices, key=lambda steps: cost_of(world, steps))


class Placer(Protocol):
    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        """Try one placement: its step, with any that have to follow it; none if the try fails.

        The first try of the recommended object at a node is `promising`.
        """


@dataclass(frozen=True)
class RandomPlacer:
    """Lines 3 to 7 of Alg. 3. Of an object with several ways it draws one for each, and keeps the cheapest."""

    p_loc: float
    r: float

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Tuple[Step, ...]:
        tries = [self.draw(skill, own, rng) for skill, own in handling.by_skill()]
        return cheapest(handling.world, [(step,) for step in tries if step])

    def draw(self, skill: Skill, handling: Handling, rng: Random) -> Optional[Step]:
        """Return one random step by a skill, or None. `handling` must have only that skill's grasps."""
        return (
            next(skill.sample(handling, Sampling(self.p_loc, self.r), rng), None) if handling.grasps else None
        )
