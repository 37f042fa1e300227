"""The paper's decision rules, to the letter: Eq. 2, and that of the greedy baseline."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.grid import Cells
from namo_decision.layers.blacklist import Blacklist
from namo_decision.rules.decisions import Decision, Navigate, NoRoute, Relocate, names_of


@dataclass
class PaperRule:
    """Finds the two paths between which a rule chooses."""

    router: Router
    goal: Cells

    def detour(self, costmap: Costmap, blacklist: Blacklist) -> Optional[Route]:
        """Return the shortest route that moves nothing; pi_nav in the paper."""
        return self.router.find(costmap, blacklist.restrict(costmap, costmap.free_or_unknown), self.goal)

    def clearing(self, costmap: Costmap, blacklist: Blacklist) -> Optional[Route]:
        """Return the shortest route with the recursively manipulable objects gone; pi_man in the paper."""
        return self.detour(without_movable_objects(costmap, blacklist.grasps), blacklist)

    def drop_route(self) -> None:
        """Do nothing, since these rules search for their detour anew at every decision."""


class FrontierRule(PaperRule):
    """Relocates when the detour and the clearing path lead to different frontiers."""

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        """Apply Eq. 2."""
        detour, clearing = self.detour(costmap, blacklist), self.clearing(costmap, blacklist)
        if clearing is None:
            return NoRoute()
        if not clearing.crossings(costmap):
            return Navigate("the clearing path crosses no object", clearing, detour, clearing)
        if detour is None:
            return _relocate(costmap, "there is no detour", None, clearing)
        if detour.frontier(costmap) is None:
            return Navigate("a known detour leads to the goal", detour, detour, clearing)
        if detour.frontier(costmap) == clearing.frontier(costmap):
            return Navigate("both paths have the same frontier", detour, detour, clearing)
        return _relocate(costmap, "the frontiers differ", detour, clearing)


class GreedyRule(PaperRule):
    """Relocates only when no detour is left. It then stays with one clearing path until a detour opens."""

    _being_cleared: Optional[Route] = None

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        detour, clearing = self.detour(costmap, blacklist), self._being_cleared
        if detour is not None:
            self._being_cleared = None
            return Navigate("there is a detour", detour, detour)
        if clearing is None or not _leads_to_an_object(clearing, costmap, blacklist):
            clearing = self._being_cleared = self.clearing(costmap, blacklist)
        return NoRoute() if clearing is None else _relocate(costmap, "there is no detour", None, clearing)


def _relocate(costmap: Costmap, why: str, detour: Optional[Route], clearing: Route) -> Relocate:
    blockers = tuple(crossing.item for crossing in clearing.crossings(costmap))
    return Relocate(f"{why}, and the clearing path crosses {names_of(blockers)}", clearing, blockers, detour)


def _leads_to_an_object(route: Route, costmap: Costmap, blacklist: Blacklist) -> bool:
    """Return whether a route is still free as far as the far side of an object that can be moved."""
    crossings = route.crossings(costmap)
    if not crossings:
        return False
    free = without_movable_objects(costmap, blacklist.grasps).free_or_unknown
    return bool(route.read(free)[: crossings[0].last + 1].all())
