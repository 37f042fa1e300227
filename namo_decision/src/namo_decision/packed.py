"""Method namo's route on a packed floor."""

from __future__ import annotations

from typing import Optional

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid
from namo_core.floor.opening import find_opening
from namo_core.floor.routes import Route, Router
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Mask


class PackedFloor:
    def __init__(self, router: Router, surcharge: float) -> None:
        self._router, self._surcharge = router, surcharge
        self._stand: Optional[Point] = None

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
