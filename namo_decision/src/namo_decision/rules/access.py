"""Method namo's decision rule: relocate when what lies beyond an object cannot be reached without moving it."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, List, Optional, Set, Tuple

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.incremental_search import IncrementalSearch
from namo_core.costmap.routes import Costs, Crossing, Route, Router
from namo_core.routing.detours import find_detour, worth_opening
from namo_core.routing.object_costs import possible_base_cells
from namo_core.routing.passage import Passage
from namo_core.routing.removal_order import is_packed
from namo_core.routing.route_search import UNKNOWN_COST, cheapest_route
from namo_core.skills.registry import skills_for
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Cells, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.feasibility import is_cut_off
from namo_decision.layers.blacklist import Blacklist
from namo_decision.rules.blockage import Blockage, clear_blockage, first_blockage
from namo_decision.rules.decisions import Decision, Navigate, NoRoute, Relocate, names_of
from namo_decision.rules.kept_route import KeptRoute
from namo_decision.rules.packed_floor import PackedFloor

_NEAR_IN_RADII = 2
"""The robot has seen an object from near once it is so many radii of route short of touching it."""


class AccessRule:
    """Follows the cheapest route to one of the cells that `ends` gives, and clears one blockage of it at a time."""

    def __init__(self, settings: Settings, goal: Goal, ends: Callable[[Costmap], Cells]) -> None:
        self._settings, self._goal, self._ends = settings, goal, ends
        self._router, self._search = Router.of(settings), IncrementalSearch()
        self._unknown_cost = UNKNOWN_COST if settings.uses("priced-unknown") else 0.0
        self._packed_floor = PackedFloor(self._router, self._unknown_cost)
        self._kept: Optional[KeptRoute] = None
        self._blockage: Optional[Blockage] = None
        self._seen_from_near: Set[str] = set()

    def drop_route(self) -> None:
        self._kept = None

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        free = blacklist.restrict(costmap, costmap.static_free)
        unfinished = self._resume_blockage(costmap, free, blacklist)
        if unfinished is not None:
            return unfinished
        found = self._kept_route(costmap, free, blacklist.grasps) or self._new_route(
            costmap, free, blacklist.grasps
        )
        if found is None:
            self._kept = None
            return NoRoute()
        route, crossings = found
        self._kept = KeptRoute(costmap, route, crossings, blacklist.grasps)
        if not crossings:
            return Navigate("no object is in the way", route, detour=route, clearing=route)
        frontier = route.frontier_index(costmap)
        if frontier is not None and frontier < crossings[0].first:
            return Navigate("the way is open as far as it is known", route, clearing=route)
        decision = self._decide_at_blockage(costmap, blacklist, route, crossings)
        if isinstance(decision, Relocate) and self._settings.uses("unpacking"):
            self._blockage = Blockage(decision, blacklist.grasps)
        return decision

    def _resume_blockage(self, costmap: Costmap, free: Mask, blacklist: Blacklist) -> Optional[Relocate]:
        """Return the decision to go on with the blockage of the last decision, or None to choose anew.

        The robot stays with a blockage once one of its objects has gone. On a packed floor it stays from the start.
        """
        begun, self._blockage = self._blockage, None
        if begun is None:
            return None
        remaining = begun.remaining(costmap)
        far = {item.id for item in remaining} - self._seen_from_near
        if far & blacklist.needs_closer_look or (
            remaining == begun.decision.blockers and not is_packed(costmap)
        ):
            return None
        decision = begun.resume(costmap, free, self._goal, blacklist.grasps)
        if decision is None:
            return None
        self._blockage = begun
        return replace(decision, from_afar=bool(far))

    def _kept_route(
        self, costmap: Costmap, free: Mask, grasps: GraspSet
    ) -> Optional[Tuple[Route, List[Crossing]]]:
        kept = self._kept
        if (
            kept is None
            or not self._settings.uses("kept-route")
            or self._packed_floor.has_been_seen(costmap, kept.route)
        ):
            return None
        return kept.rest(costmap, free, grasps)

    def _new_route(
        self, costmap: Costmap, free: Mask, grasps: GraspSet
    ) -> Optional[Tuple[Route, List[Crossing]]]:
        route = self._search_route(costmap, free, grasps)
        return None if route is None else (route, route.crossings(costmap))

    def _search_route(self, costmap: Costmap, free: Mask, blacklisted_grasps: GraspSet) -> Optional[Route]:
        ends = self._ends(costmap)
        if self._settings.uses("unpacking") and is_packed(costmap):
            route = self._packed_floor.route(costmap, free, ends, blacklisted_grasps)
            if route is not None or is_cut_off(costmap, ends):
                return route
        if self._settings.uses("priced-route"):
            return cheapest_route(
                costmap, self._router, free, ends, blacklisted_grasps, (), self._unknown_cost, self._search
            )
        immovable = [
            item for item in costmap.objects if not possible_base_cells(costmap, item, blacklisted_grasps)
        ]
        free = free & costmap.static_free_without(immovable)
        return self._router.find(costmap, free, ends, Costs(unknown_cost=self._unknown_cost))

    def _decide_at_blockage(
        self, costmap: Costmap, blacklist: Blacklist, route: Route, crossings: List[Crossing]
    ) -> Decision:
        """Choose between driving round the route's first blockage, going nearer to look, and clearing it."""
        radius = costmap.robot.radius
        blockers, open_m = first_blockage(route, crossings, radius)
        detour = self._detour(costmap, blacklist, Passage(costmap, route, self._goal, open_m))
        if detour is not None:
            self._kept = KeptRoute(costmap, detour, detour.crossings(costmap), blacklist.grasps)
            return Navigate(f"a way leads round {names_of(blockers)}", detour, detour=detour, clearing=route)
        to_go = route.along[crossings[0].first] - _NEAR_IN_RADII * radius
        if to_go <= radius / 2:
            self._seen_from_near.update(item.id for item in blockers)
        far = [item for item in blockers if item.id not in self._seen_from_near]
        if any(self._needs_closer_look(costmap, item, blacklist) for item in far):
            return Navigate(f"going to look past {names_of(blockers)}", route, clearing=route, limit_m=to_go)
        return replace(clear_blockage(route, open_m, blockers), from_afar=bool(far))

    def _needs_closer_look(self, costmap: Costmap, item: MapObject, blacklist: Blacklist) -> bool:
        """Return whether a plan for an object has failed from afar, or needs floor that the object still hides."""
        return item.id in blacklist.needs_closer_look or (
            self._settings.uses("look-first")
            and any(skill.needs_view for skill in skills_for(item, costmap.robot))
        )

    def _detour(self, costmap: Costmap, blacklist: Blacklist, passage: Passage) -> Optional[Route]:
        """Return a known route round a passage's objects, unless there is none or moving them is cheaper."""
        if self._settings.uses("priced-route"):
            drives_round = worth_opening(costmap, self._router, passage, blacklist.grasps) is None
        else:
            drives_round = passage.is_open(costmap)
        if not drives_round:
            return None
        return find_detour(
            costmap, self._router, passage, blacklist.restrict(costmap, costmap.free_or_unknown)
        )
