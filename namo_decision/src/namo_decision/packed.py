"""What method namo's decision does differently on a packed floor."""

from __future__ import annotations

from typing import Optional, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid
from namo_core.floor.opening import find_opening
from namo_core.floor.passage import Passage
from namo_core.floor.routes import Route, Router
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Mask
from namo_core.values.snapshot import Goal
from namo_decision.decision import Decision, relocating


class PackedFloor:
    def __init__(self, router: Router, goal: Goal, surcharge: float) -> None:
        self._router, self._goal, self._surcharge = router, goal, surcharge
        self._stand: Optional[Point] = None
        self._begun: Optional[Tuple[Decision, Avoid]] = None

    def route(self, space: FreeSpace, free: Mask, ends: Cells, avoid: Avoid) -> Optional[Route]:
        """The last leg of an opening, or else the first leg to a stand of which the robot has not seen all."""
        opening = find_opening(space, self._router, free, ends, avoid, self._surcharge)
        if opening is None:
            return None
        *to_stands, last = opening.legs
        leg = next((leg for leg in to_stands if not space.sure[tuple(leg.T)].all()), last)
        route = self._router.through(space, free, leg, space.cover)
        self._stand = None if leg is last else route.path[-1]
        return route

    def has_served(self, space: FreeSpace, route: Route) -> bool:
        """Whether the route leads to a stand, and the robot has now seen all of it."""
        return route.path[-1] == self._stand and bool(route.read(space.sure).all())

    def begin(self, decision: Decision, avoid: Avoid) -> None:
        self._begun = decision, avoid

    def unfinished(self, space: FreeSpace, free: Mask, avoid: Avoid) -> Optional[Decision]:
        """A blockage takes many relocations. The robot stays with it until it is open or has grown, or a plan fails."""
        begun, self._begun = self._begun, None
        if begun is None or begun[1] != avoid:
            return None
        route, open_m = begun[0].route, begun[0].open_m
        assert route is not None
        left = tuple(item for item in begun[0].blockers if item in space.objects)
        passage = Passage(space, route, self._goal, open_m)
        in_the_way = {each.item for each in route.crossings(space) if each.first <= passage.end_index}
        if not left or in_the_way.difference(left) or not route.read(free).all() or passage.is_open(space):
            return None
        self._begun = begun
        return relocating(route, open_m, left)
