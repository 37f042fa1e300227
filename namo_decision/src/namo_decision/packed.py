"""Method namo's route on a packed floor."""

from __future__ import annotations

from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.routing.removal_order import find_removal_sequence
from namo_core.values.geometry import Point
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Cells, Mask


class PackedFloor:
    def __init__(self, router: Router, unknown_cost: float) -> None:
        self._router, self._unknown_cost = router, unknown_cost
        self._stand: Optional[Point] = None

    def route(
        self, costmap: Costmap, free: Mask, ends: Cells, blacklisted_grasps: GraspSet
    ) -> Optional[Route]:
        """The last leg of an opening, or else the first leg to a stand of which the robot has not seen all."""
        opening = find_removal_sequence(
            costmap, self._router, free, ends, blacklisted_grasps, self._unknown_cost
        )
        if opening is None:
            return None
        *to_stands, last = opening.legs
        leg = next((leg for leg in to_stands if not costmap.static_known_free[tuple(leg.T)].all()), last)
        route = self._router.through(costmap, free, leg, costmap.inflation_count)
        self._stand = None if leg is last else route.path[-1]
        return route

    def has_served(self, costmap: Costmap, route: Route) -> bool:
        """Whether the route leads to a stand, and the robot has now seen all of it."""
        return route.path[-1] == self._stand and bool(route.read(costmap.static_known_free).all())
