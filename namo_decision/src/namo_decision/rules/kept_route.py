"""Keeping a route from one decision to the next, which saves a search and stops the robot from dithering."""

from __future__ import annotations

import math
from typing import FrozenSet, List, Optional, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Crossing, Route
from namo_core.routing.object_costs import possible_base_cells
from namo_core.routing.route_search import objects_to_move
from namo_core.values.geometry import split_path
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject

_ObjectsOnRoute = FrozenSet[Tuple[MapObject, bool]]
"""The objects that must move for a route to open, each with whether it can be grasped."""


class KeptRoute:
    """A route, with the objects that had to move for it when it was chosen."""

    def __init__(
        self, costmap: Costmap, route: Route, crossings: List[Crossing], blacklisted_grasps: GraspSet
    ) -> None:
        self.route, self._costmap = route, costmap
        self._objects = _objects_on_route(costmap, route, crossings, blacklisted_grasps)

    def rest(
        self, costmap: Costmap, free: Mask, blacklisted_grasps: GraspSet
    ) -> Optional[Tuple[Route, List[Crossing]]]:
        """Return the route from the robot on, and the objects that it crosses.

        Return None if the robot has left the route, if it no longer lies in `free`, if more of it has turned out
        to be narrow, or if its objects have changed.
        """
        old, here = self.route, costmap.escape_path[-1]
        nearest = old.nearest_index(costmap.start)
        rest = split_path(old.path, old.along[min(nearest + 1, len(old.along) - 1)])[1]
        if math.dist(here, rest[0]) > costmap.robot.radius:
            return None
        for path in ((here, *rest[1:]), (here, *rest)):
            route = Route(costmap.grid, path)
            if (
                len(path) > 1
                and costmap.can_follow(free, route.cells)
                and not self._has_narrowed(costmap, route)
            ):
                crossings = route.crossings(costmap)
                if _objects_on_route(costmap, route, crossings, blacklisted_grasps) == self._objects:
                    return route, crossings
        return None

    def _has_narrowed(self, costmap: Costmap, rest: Route) -> bool:
        return costmap.count_narrow(rest.cells) > self._costmap.count_narrow(rest.cells)


def _objects_on_route(
    costmap: Costmap, route: Route, crossings: List[Crossing], blacklisted_grasps: GraspSet
) -> _ObjectsOnRoute:
    return frozenset(
        (item, bool(possible_base_cells(costmap, item, blacklisted_grasps)))
        for item in objects_to_move(costmap, route, crossings, blacklisted_grasps)
    )
