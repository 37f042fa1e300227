"""Staying with a blockage that takes several relocations."""

from __future__ import annotations

from typing import NamedTuple, Optional, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.routing.passage import Passage
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.decision import Decision, relocating


class Blockage(NamedTuple):
    """A decision to relocate, with the grasps that were ruled out when it was taken."""

    decision: Decision
    blacklisted_grasps: GraspSet

    def left(self, costmap: Costmap) -> Tuple[MapObject, ...]:
        return tuple(item for item in self.decision.blockers if item in costmap.objects)

    def go_on(
        self, costmap: Costmap, free: Mask, goal: Goal, blacklisted_grasps: GraspSet
    ) -> Optional[Decision]:
        """The decision for what is left of it. None once it is open or has grown, or a plan has failed."""
        route, open_m, left = self.decision.route, self.decision.open_m, self.left(costmap)
        assert route is not None
        if blacklisted_grasps != self.blacklisted_grasps or not left or not route.read(free).all():
            return None
        passage = Passage(costmap, route, goal, open_m)
        in_the_way = {each.item for each in route.crossings(costmap) if each.first <= passage.end_index}
        if in_the_way.difference(left) or passage.is_open(costmap):
            return None
        return relocating(route, open_m, left)
