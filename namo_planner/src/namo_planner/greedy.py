"""NAMO-SA_u, the paper's greedy baseline (section IV-A): one relocation at a time, with no search."""

from __future__ import annotations

from random import Random
from typing import Optional, Tuple

from namo_core.objects import MapObject
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.sampling import Placer
from namo_planner.worlds import Step, World


class Greedy:
    """Moves the first manipulable object on the clearing path to the first feasible placement sampled."""

    nodes = ()

    def __init__(self, root: World, placer: Placer, rng: Random) -> None:
        self._root, self._placer, self._rng = root, placer, rng
        item = self._choose()
        self._lift = None if item is None else root.lift(item)

    def _choose(self) -> Optional[MapObject]:
        manipulable = self._root.manipulable
        for crossing in self._root.problem.crossings:
            if crossing.item in manipulable:
                return crossing.item
        # The path can pass by an object that covers the grasp points of the one that it crosses.
        chosen = next_in_the_way(self._root)
        return next((item for item in manipulable if item.id == chosen), None)

    def grow(self) -> Optional[Tuple[Step, ...]]:
        step = None if self._lift is None else self._placer(self._lift, 0, self._rng)
        if step is None:
            return None
        # The robot has to be able to leave: back to where it came from, or on through the passage.
        after = self._root.after(step).space
        if after.reachable[self._root.space.start] or self._root.problem.passage.is_open(after):
            return (step,)
        return None
