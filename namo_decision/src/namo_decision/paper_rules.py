"""The paper's decisions, to the letter: Eq. 2, and the greedy baseline's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.grid import Cells
from namo_core.values.result import Mode
from namo_decision.decision import NO_WAY, Decision, names
from namo_decision.doubts import Doubts


@dataclass
class _PaperRule:
    router: Router
    goal: Cells

    def detour(self, costmap: Costmap, doubts: Doubts) -> Optional[Route]:
        """The shortest way that moves nothing; pi_nav in the paper."""
        return self.router.find(costmap, doubts.restrict(costmap, costmap.free_or_unknown), self.goal)

    def clearing(self, costmap: Costmap, doubts: Doubts) -> Optional[Route]:
        """The shortest way with the recursively manipulable objects gone; pi_man in the paper."""
        return self.detour(without_movable_objects(costmap, doubts.blacklisted_grasps), doubts)

    @staticmethod
    def relocate(costmap: Costmap, why: str, detour: Optional[Route], clearing: Route) -> Decision:
        blockers = tuple(crossing.item for crossing in clearing.crossings(costmap))
        reason = f"{why}, and the clearing path crosses {names(blockers)}"
        return Decision(Mode.RELOCATE, reason, clearing, detour, clearing, blockers=blockers)


class FrontierRule(_PaperRule):
    def decide(self, costmap: Costmap, doubts: Doubts) -> Decision:
        """Eq. 2."""
        detour, clearing = self.detour(costmap, doubts), self.clearing(costmap, doubts)
        if clearing is None:
            return NO_WAY
        if not clearing.crossings(costmap):
            return Decision(Mode.NAVIGATE, "the clearing path crosses no object", clearing, detour, clearing)
        if detour is None:
            return self.relocate(costmap, "there is no detour", None, clearing)
        if detour.frontier(costmap) is None:
            return Decision(Mode.NAVIGATE, "a known detour leads to the goal", detour, detour, clearing)
        if detour.frontier(costmap) == clearing.frontier(costmap):
            return Decision(Mode.NAVIGATE, "both paths have the same frontier", detour, detour, clearing)
        return self.relocate(costmap, "the frontiers differ", detour, clearing)


class GreedyRule(_PaperRule):
    _being_cleared: Optional[Route] = None

    def decide(self, costmap: Costmap, doubts: Doubts) -> Decision:
        """Relocate only when no detour is left: the objects of one clearing path, until a path opens."""
        detour, clearing = self.detour(costmap, doubts), self._being_cleared
        if detour is not None:
            self._being_cleared = None
            return Decision(Mode.NAVIGATE, "there is a detour", detour, detour)
        if clearing is None or not _leads_to_an_object(clearing, costmap, doubts):
            clearing = self._being_cleared = self.clearing(costmap, doubts)
        return NO_WAY if clearing is None else self.relocate(costmap, "there is no detour", None, clearing)


def _leads_to_an_object(route: Route, costmap: Costmap, doubts: Doubts) -> bool:
    """Whether the route is still good as far as the far side of an object that can be moved."""
    crossings = route.crossings(costmap)
    return bool(
        crossings
        and route.read(without_movable_objects(costmap, doubts.blacklisted_grasps).free_or_unknown)[
            : crossings[0].last + 1
        ].all()
    )
