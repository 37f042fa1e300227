"""Staying with a blockage that takes several relocations."""

from __future__ import annotations

from typing import NamedTuple, Optional, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid
from namo_core.floor.passage import Passage
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.decision import Decision, relocating


class Blockage(NamedTuple):
    """A decision to relocate, with the grasps that were ruled out when it was taken."""

    decision: Decision
    avoid: Avoid

    def left(self, space: FreeSpace) -> Tuple[MapObject, ...]:
        return tuple(item for item in self.decision.blockers if item in space.objects)

    def go_on(self, space: FreeSpace, free: Mask, goal: Goal, avoid: Avoid) -> Optional[Decision]:
        """The decision for what is left of it. None once it is open or has grown, or a plan has failed."""
        route, open_m, left = self.decision.route, self.decision.open_m, self.left(space)
        assert route is not None
        if avoid != self.avoid or not left or not route.read(free).all():
            return None
        passage = Passage(space, route, goal, open_m)
        in_the_way = {each.item for each in route.crossings(space) if each.first <= passage.end_index}
        if in_the_way.difference(left) or passage.is_open(space):
            return None
        return relocating(route, open_m, left)
