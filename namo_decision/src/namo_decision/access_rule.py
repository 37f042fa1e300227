"""Method namo's decision: relocate when what lies beyond an object is inaccessible without moving it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, FrozenSet, List, Optional, Set, Tuple

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.floor.detours import way_round, worth_opening
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import PUSHING, Avoid, ways_of
from namo_core.floor.opening import is_packed
from namo_core.floor.passage import Passage
from namo_core.floor.prices import possible_stands
from namo_core.floor.pricing import UNKNOWN_SURCHARGE, objects_to_move, priced_route
from namo_core.floor.routes import Costs, Crossing, Route, Router
from namo_core.floor.survey import Survey
from namo_core.values.geometry import split_path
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

    def __init__(self, settings: Settings, goal: Goal, ends: Callable[[FreeSpace], Cells]) -> None:
        self._settings, self._router, self._goal, self._ends = settings, Router.of(settings), goal, ends
        self._surcharge = UNKNOWN_SURCHARGE if settings.uses("priced-unknown") else 0.0
        self._survey = Survey()
        self._route: Optional[Route] = None
        self._packed = PackedFloor(self._router, self._surcharge)
        self._blockage: Optional[Blockage] = None
        self._bill: _Bill = frozenset()
        self._seen_from_near: Set[str] = set()

    def drop_route(self) -> None:
        self._route = None

    def decide(self, space: FreeSpace, doubts: Doubts) -> Decision:
        free = doubts.restrict(space, space.off_walls)
        unfinished = self._unfinished(space, free, doubts)
        if unfinished is not None:
            return unfinished
        route, crossings = self._kept(space, free, doubts.avoid)
        if route is None:
            route = self._new_route(space, free, doubts.avoid)
            if route is None:
                self._route = None
                return NO_WAY
            crossings = route.crossings(space)
        self._keep(space, route, crossings, doubts.avoid)
        if not crossings:
            return Decision(Mode.NAVIGATE, "no object is in the way", route, route, route)
        frontier = route.frontier_index(space)
        if frontier is not None and frontier < crossings[0].first:
            return Decision(Mode.NAVIGATE, "the way is open as far as it is known", route, clearing=route)
        decision = self._at_blockage(space, doubts, route, crossings)
        if decision.mode is Mode.RELOCATE and self._settings.uses("unpacking"):
            self._blockage = Blockage(decision, doubts.avoid)
        return decision

    def _unfinished(self, space: FreeSpace, free: Mask, doubts: Doubts) -> Optional[Decision]:
        """Until one of its objects has gone, the choice of a blockage stays open; but for a packed floor's."""
        begun, self._blockage = self._blockage, None
        if begun is None:
            return None
        left = begun.left(space)
        far = {item.id for item in left} - self._seen_from_near
        if far & doubts.too_far or (left == begun.decision.blockers and not is_packed(space)):
            return None
        decision = begun.go_on(space, free, self._goal, doubts.avoid)
        if decision is None:
            return None
        self._blockage = begun
        return replace(decision, from_afar=bool(far))

    def _is_packed(self, space: FreeSpace) -> bool:
        return self._settings.uses("unpacking") and is_packed(space)

    def _new_route(self, space: FreeSpace, free: Mask, avoid: Avoid) -> Optional[Route]:
        ends = self._ends(space)
        if self._is_packed(space):
            route = self._packed.route(space, free, ends, avoid)
            if route is not None or is_sealed(space, ends):
                return route
        if self._settings.uses("priced-route"):
            return priced_route(space, self._router, free, ends, avoid, (), self._surcharge, self._survey)
        solid = [item for item in space.objects if not possible_stands(space, item, avoid)]
        return self._router.find(
            space, free & space.off_walls_and(solid), ends, Costs(surcharge=self._surcharge)
        )

    def _at_blockage(
        self, space: FreeSpace, doubts: Doubts, route: Route, crossings: List[Crossing]
    ) -> Decision:
        radius = space.robot.radius
        blockers, open_m = _first_blockage(route, crossings, radius)
        detour = self._way_round(space, doubts, Passage(space, route, self._goal, open_m))
        if detour is not None:
            self._keep(space, detour, detour.crossings(space), doubts.avoid)
            return Decision(Mode.NAVIGATE, f"a way leads round {names(blockers)}", detour, detour, route)
        to_go = route.along[crossings[0].first] - 2 * radius
        if to_go <= radius / 2:
            self._seen_from_near.update(item.id for item in blockers)
        far = [item for item in blockers if item.id not in self._seen_from_near]
        if any(self._needs_closer_look(space, item, doubts) for item in far):
            reason = f"going to look past {names(blockers)}"
            return Decision(Mode.NAVIGATE, reason, route, clearing=route, limit_m=to_go)
        return replace(relocating(route, open_m, blockers), from_afar=bool(far))

    def _needs_closer_look(self, space: FreeSpace, item: MapObject, doubts: Doubts) -> bool:
        """A push needs the floor behind its object, and a search that is made before that is seen mostly fails."""
        return item.id in doubts.too_far or (
            self._settings.uses("look-first") and PUSHING in ways_of(item, space.robot)
        )

    def _way_round(self, space: FreeSpace, doubts: Doubts, passage: Passage) -> Optional[Route]:
        if self._settings.uses("priced-route"):
            is_open = worth_opening(space, self._router, passage, doubts.avoid) is None
        else:
            is_open = passage.is_open(space)
        return (
            way_round(space, self._router, passage, doubts.restrict(space, space.open)) if is_open else None
        )

    def _keep(self, space: FreeSpace, route: Route, crossings: List[Crossing], avoid: Avoid) -> None:
        self._route, self._bill = route, _bill(space, route, crossings, avoid)

    def _kept(self, space: FreeSpace, free: Mask, avoid: Avoid) -> Tuple[Optional[Route], List[Crossing]]:
        """The rest of the last route, unless something seen since blocks it, or what it takes has changed."""
        old, here = self._route, space.lead_in[-1]
        if old is None or not self._settings.uses("kept-route") or self._packed.has_served(space, old):
            return None, []
        nearest = int(np.square(old.cells - space.start).sum(axis=1).argmin())
        rest = split_path(old.path, old.along[min(nearest + 1, len(old.along) - 1)])[1]
        if math.dist(here, rest[0]) > space.robot.radius:
            return None, []
        for path in ((here, *rest[1:]), (here, *rest)):
            route = Route(space.grid, path)
            if len(path) > 1 and route.read(free).all():
                crossings = route.crossings(space)
                if _bill(space, route, crossings, avoid) == self._bill:
                    return route, crossings
        return None, []


def _bill(space: FreeSpace, route: Route, crossings: List[Crossing], avoid: Avoid) -> _Bill:
    return frozenset(
        (item, bool(possible_stands(space, item, avoid)))
        for item in objects_to_move(space, route, crossings, avoid)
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
