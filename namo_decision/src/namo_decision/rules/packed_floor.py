"""Routes on a packed floor, where many objects can be reached only by moving others."""

from __future__ import annotations

from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.routing.removal_order import find_removal_sequence
from namo_core.values.geometry import Point
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Cells, Mask


class PackedFloor:
    """Finds routes from a removal sequence. The robot first goes to see each base cell that the sequence relies on."""

    def __init__(self, router: Router, unknown_cost: float) -> None:
        self._router, self._unknown_cost = router, unknown_cost
        self._base_point: Optional[Point] = None

    def route(
        self, costmap: Costmap, free: Mask, ends: Cells, blacklisted_grasps: GraspSet
    ) -> Optional[Route]:
        """Return the sequence's first leg to a base cell that is not all seen, or else its last leg, to the ends."""
        sequence = find_removal_sequence(
            costmap, self._router, free, ends, blacklisted_grasps, self._unknown_cost
        )
        if sequence is None:
            return None
        *to_base_cells, last = sequence.legs
        leg = next((leg for leg in to_base_cells if not costmap.static_known_free[tuple(leg.T)].all()), last)
        route = self._router.through(costmap, free, leg, self._unknown_cost)
        self._base_point = None if leg is last or route is None else route.path[-1]
        return route

    def has_been_seen(self, costmap: Costmap, route: Route) -> bool:
        """Return whether a route leads to a base cell, and the robot has now seen all of it."""
        return route.path[-1] == self._base_point and bool(route.read(costmap.static_known_free).all())
