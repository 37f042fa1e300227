"""Method namo's decision: relocate when what lies beyond an object is inaccessible without moving it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, FrozenSet, List, Optional, Set, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.incremental_search import IncrementalSearch
from namo_core.costmap.routes import Costs, Crossing, Route, Router
from namo_core.routing.detours import find_detour, worth_opening
from namo_core.routing.object_costs import possible_base_cells
from namo_core.routing.passage import Passage
from namo_core.routing.removal_order import is_packed
from namo_core.routing.route_search import UNKNOWN_COST, cheapest_route, objects_to_move
from namo_core.skills.registry import skills_for
from namo_core.values.geometry import split_path
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Cells, Mask
from namo_core.values.objects import MapObject
from namo_core.values.result import Mode
from namo_core.values.snapshot import Goal
from namo_decision.blockage import Blockage
from namo_decision.decision import NO_WAY, Decision, names, relocating
from namo_decision.doubts import Doubts
from namo_decision.failing import is_sealed
from namo_decision.packed import PackedFloor

_Bill = FrozenSet[Tuple[MapObject, bool]]
"""The objects that a route takes, each with whether it can be grasped."""


class AccessRule:
    """Follows the cheapest route to one of `ends`, and clears one blockage of it at a time."""

    def __init__(self, settings: Settings, goal: Goal, ends: Callable[[Costmap], Cells]) -> None:
        self._settings, self._router, self._goal, self._ends = settings, Router.of(settings), goal, ends
        self._unknown_cost = UNKNOWN_COST if settings.uses("priced-unknown") else 0.0
        self._search = IncrementalSearch()
        self._route: Optional[Route] = None
        self._packed = PackedFloor(self._router, self._unknown_cost)
        self._blockage: Optional[Blockage] = None
        self._bill: _Bill = frozenset()
        self._seen_from_near: Set[str] = set()

    def drop_route(self) -> None:
        self._route = None

    def decide(self, costmap: Costmap, doubts: Doubts) -> Decision:
        free = doubts.restrict(costmap, costmap.static_free)
        unfinished = self._unfinished(costmap, free, doubts)
        if unfinished is not None:
            return unfinished
        route, crossings = self._kept(costmap, free, doubts.blacklisted_grasps)
        if route is None:
            route = self._new_route(costmap, free, doubts.blacklisted_grasps)
            if route is None:
                self._route = None
                return NO_WAY
            crossings = route.crossings(costmap)
        self._keep(costmap, route, crossings, doubts.blacklisted_grasps)
        if not crossings:
            return Decision(Mode.NAVIGATE, "no object is in the way", route, route, route)
        frontier = route.frontier_index(costmap)
        if frontier is not None and frontier < crossings[0].first:
            return Decision(Mode.NAVIGATE, "the way is open as far as it is known", route, clearing=route)
        decision = self._at_blockage(costmap, doubts, route, crossings)
        if decision.mode is Mode.RELOCATE and self._settings.uses("unpacking"):
            self._blockage = Blockage(decision, doubts.blacklisted_grasps)
        return decision

    def _unfinished(self, costmap: Costmap, free: Mask, doubts: Doubts) -> Optional[Decision]:
        """Until one of its objects has gone, the choice of a blockage stays open; but for a packed floor's."""
        begun, self._blockage = self._blockage, None
        if begun is None:
            return None
        left = begun.left(costmap)
        far = {item.id for item in left} - self._seen_from_near
        if far & doubts.too_far or (left == begun.decision.blockers and not is_packed(costmap)):
            return None
        decision = begun.go_on(costmap, free, self._goal, doubts.blacklisted_grasps)
        if decision is None:
            return None
        self._blockage = begun
        return replace(decision, from_afar=bool(far))

    def _is_packed(self, costmap: Costmap) -> bool:
        return self._settings.uses("unpacking") and is_packed(costmap)

    def _new_route(self, costmap: Costmap, free: Mask, blacklisted_grasps: GraspSet) -> Optional[Route]:
        ends = self._ends(costmap)
        if self._is_packed(costmap):
            route = self._packed.route(costmap, free, ends, blacklisted_grasps)
            if route is not None or is_sealed(costmap, ends):
                return route
        if self._settings.uses("priced-route"):
            return cheapest_route(
                costmap, self._router, free, ends, blacklisted_grasps, (), self._unknown_cost, self._search
            )
        solid = [
            item for item in costmap.objects if not possible_base_cells(costmap, item, blacklisted_grasps)
        ]
        return self._router.find(
            costmap, free & costmap.static_free_without(solid), ends, Costs(unknown_cost=self._unknown_cost)
        )

    def _at_blockage(
        self, costmap: Costmap, doubts: Doubts, route: Route, crossings: List[Crossing]
    ) -> Decision:
        radius = costmap.robot.radius
        blockers, open_m = _first_blockage(route, crossings, radius)
        detour = self._way_round(costmap, doubts, Passage(costmap, route, self._goal, open_m))
        if detour is not None:
            self._keep(costmap, detour, detour.crossings(costmap), doubts.blacklisted_grasps)
            return Decision(Mode.NAVIGATE, f"a way leads round {names(blockers)}", detour, detour, route)
        to_go = route.along[crossings[0].first] - 2 * radius
        if to_go <= radius / 2:
            self._seen_from_near.update(item.id for item in blockers)
        far = [item for item in blockers if item.id not in self._seen_from_near]
        if any(self._needs_closer_look(costmap, item, doubts) for item in far):
            reason = f"going to look past {names(blockers)}"
            return Decision(Mode.NAVIGATE, reason, route, clearing=route, limit_m=to_go)
        return replace(relocating(route, open_m, blockers), from_afar=bool(far))

    def _needs_closer_look(self, costmap: Costmap, item: MapObject, doubts: Doubts) -> bool:
        """A push needs the floor behind its object, and a search that is made before that is seen mostly fails."""
        return item.id in doubts.too_far or (
            self._settings.uses("look-first")
            and any(skill.needs_view for skill in skills_for(item, costmap.robot))
        )

    def _way_round(self, costmap: Costmap, doubts: Doubts, passage: Passage) -> Optional[Route]:
        if self._settings.uses("priced-route"):
            is_open = worth_opening(costmap, self._router, passage, doubts.blacklisted_grasps) is None
        else:
            is_open = passage.is_open(costmap)
        return (
            find_detour(costmap, self._router, passage, doubts.restrict(costmap, costmap.free_or_unknown))
            if is_open
            else None
        )

    def _keep(
        self, costmap: Costmap, route: Route, crossings: List[Crossing], blacklisted_grasps: GraspSet
    ) -> None:
        self._route, self._bill = route, _bill(costmap, route, crossings, blacklisted_grasps)

    def _kept(
        self, costmap: Costmap, free: Mask, blacklisted_grasps: GraspSet
    ) -> Tuple[Optional[Route], List[Crossing]]:
        """The rest of the last route, unless something seen since blocks it, or what it takes has changed."""
        old, here = self._route, costmap.escape_path[-1]
        if old is None or not self._settings.uses("kept-route") or self._packed.has_served(costmap, old):
            return None, []
        nearest = int(np.square(old.cells - costmap.start).sum(axis=1).argmin())
        rest = split_path(old.path, old.along[min(nearest + 1, len(old.along) - 1)])[1]
        if math.dist(here, rest[0]) > costmap.robot.radius:
            return None, []
        for path in ((here, *rest[1:]), (here, *rest)):
            route = Route(costmap.grid, path)
            if len(path) > 1 and route.read(free).all():
                crossings = route.crossings(costmap)
                if _bill(costmap, route, crossings, blacklisted_grasps) == self._bill:
                    return route, crossings
        return None, []


def _bill(costmap: Costmap, route: Route, crossings: List[Crossing], blacklisted_grasps: GraspSet) -> _Bill:
    return frozenset(
        (item, bool(possible_base_cells(costmap, item, blacklisted_grasps)))
        for item in objects_to_move(costmap, route, crossings, blacklisted_grasps)
    )


def _first_blockage(
    route: Route, crossings: List[Crossing], gap: float
) -> Tuple[Tuple[MapObject, ...], float]:
    """The first run of objects with under `gap` metres between them, and how far along the route is past it."""
    blockers, end = [], route.along[crossings[0].first]
    for crossing in crossings:
        if route.along[crossing.first] > end + gap:
            break
        blockers.append(crossing.item)
        end = max(end, route.along[min(crossing.last + 1, len(route.along) - 1)])
    return tuple(blockers), min(float(end) + gap / 2, route.length)
