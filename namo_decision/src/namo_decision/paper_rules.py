"""The paper's decisions, to the letter: Eq. 2, and the greedy baseline's."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import emptied
from namo_core.floor.routes import Route, Router
from namo_core.values.grid import Cells
from namo_core.values.result import Mode
from namo_decision.decision import NO_WAY, Decision, names
from namo_decision.doubts import Doubts


@dataclass
class _PaperRule:
    router: Router
    goal: Cells

    def detour(self, space: FreeSpace, doubts: Doubts) -> Optional[Route]:
        """The shortest way that moves nothing; pi_nav in the paper."""
        return self.router.find(space, doubts.restrict(space, space.open), self.goal)

    def clearing(self, space: FreeSpace, doubts: Doubts) -> Optional[Route]:
        """The shortest way with the recursively manipulable objects gone; pi_man in the paper."""
        return self.detour(emptied(space, doubts.avoid), doubts)

    @staticmethod
    def relocate(space: FreeSpace, why: str, detour: Optional[Route], clearing: Route) -> Decision:
        blockers = tuple(crossing.item for crossing in clearing.crossings(space))
        reason = f"{why}, and the clearing path crosses {names(blockers)}"
        return Decision(Mode.RELOCATE, reason, clearing, detour, clearing, blockers=blockers)


class FrontierRule(_PaperRule):
    def decide(self, space: FreeSpace, doubts: Doubts) -> Decision:
        """Eq. 2."""
        detour, clearing = self.detour(space, doubts), self.clearing(space, doubts)
        if clearing is None:
            return NO_WAY
        if not clearing.crossings(space):
            return Decision(Mode.NAVIGATE, "the clearing path crosses no object", clearing, detour, clearing)
        if detour is None:
            return self.relocate(space, "there is no detour", None, clearing)
        if detour.frontier(space) is None:
            return Decision(Mode.NAVIGATE, "a known detour leads to the goal", detour, detour, clearing)
        if detour.frontier(space) == clearing.frontier(space):
            return Decision(Mode.NAVIGATE, "both paths have the same frontier", detour, detour, clearing)
        return self.relocate(space, "the frontiers differ", detour, clearing)


class GreedyRule(_PaperRule):
    _being_cleared: Optional[Route] = None

    def decide(self, space: FreeSpace, doubts: Doubts) -> Decision:
        """Relocate only when no detour is left: the objects of one clearing path, until a path opens."""
        detour, clearing = self.detour(space, doubts), self._being_cleared
        if detour is not None:
            self._being_cleared = None
            return Decision(Mode.NAVIGATE, "there is a detour", detour, detour)
        if clearing is None or not _leads_to_an_object(clearing, space, doubts):
            clearing = self._being_cleared = self.clearing(space, doubts)
        return NO_WAY if clearing is None else self.relocate(space, "there is no detour", None, clearing)


def _leads_to_an_object(route: Route, space: FreeSpace, doubts: Doubts) -> bool:
    """Whether the route is still good as far as the far side of an object that can be moved."""
    crossings = route.crossings(space)
    return bool(crossings and route.read(emptied(space, doubts.avoid).open)[: crossings[0].last + 1].all())
