"""Finds the cheapest route, where each object on it costs some metres of driving."""

from __future__ import annotations

from typing import FrozenSet, Iterable, List, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.incremental_search import IncrementalSearch
from namo_core.costmap.routes import Costs, Crossing, Route, Router
from namo_core.routing.object_costs import objects_covering, possible_base_cells, route_cost
from namo_core.routing.removal_order import find_removal_sequence
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Cells, Mask
from namo_core.values.objects import MapObject

UNKNOWN_COST = 0.3
"""What a metre through unknown space costs extra. That space will turn out to have walls and objects too."""


def objects_to_move(
    costmap: Costmap, route: Route, crossings: List[Crossing], blacklisted_grasps: GraspSet
) -> FrozenSet[MapObject]:
    """Return the objects on a route, and those that keep a robot that follows it from grasping them."""
    covers = (
        objects_covering(costmap, each.item, blacklisted_grasps, costmap.grid.center(route.cell(each.first)))
        for each in crossings
    )
    return frozenset(each.item for each in crossings).union(*covers)


def cheapest_route(
    costmap: Costmap,
    router: Router,
    free: Mask,
    ends: Cells,
    blacklisted_grasps: GraspSet,
    solid: Iterable[MapObject] = (),
    unknown_cost: float = 0.0,
    search: Optional[IncrementalSearch] = None,
) -> Optional[Route]:
    """Return the cheapest route over `free` to any of `ends`, or None. It may pass through objects.

    It goes round the `solid` objects, and those that cannot be grasped. A search that may pass through an object keeps
    no distance from it. So a route that enters an inflation but crosses no object, as one from the end of a push does
    with a footprint, is searched again with every object solid. It then leaves the robot room to turn where it can.
    """
    route = _route_through_objects(
        costmap, router, free, ends, blacklisted_grasps, solid, unknown_cost, search
    )
    if route is None or not route.read(costmap.inflation_count).any() or route.crossings(costmap):
        return route
    costs = Costs(costmap.inflation_count, router.relocation_cost, unknown_cost)
    return router.find(costmap, costmap.without_objects(free), ends, costs) or route


def _route_through_objects(
    costmap: Costmap,
    router: Router,
    free: Mask,
    ends: Cells,
    blacklisted_grasps: GraspSet,
    solid: Iterable[MapObject],
    unknown_cost: float,
    search: Optional[IncrementalSearch],
) -> Optional[Route]:
    """Return the cheapest route that may pass through each object which can be grasped and is not `solid`.

    A quick search takes every object to be within reach, and as cheap as the cheapest. Only if its route proves to cost
    more than that does `find_removal_sequence` run, which knows which objects must be moved before which.
    """
    immovable, object_costs = list(solid), {}
    for item in costmap.objects:
        if possible_base_cells(costmap, item, blacklisted_grasps):
            object_costs[item.id] = route_cost(item, costmap.robot, router.relocation_cost)
        else:
            immovable.append(item)
    if immovable:
        free = free & costmap.static_free_without(immovable)
    lowest = min(object_costs.values(), default=0.0)
    route = router.find(costmap, free, ends, Costs(costmap.inflation_count, lowest, unknown_cost), search)
    if route is None or not any(object_costs.values()):
        return route
    crossings = route.crossings(costmap)
    to_move = objects_to_move(costmap, route, crossings, blacklisted_grasps)
    # The quick search pays nothing for a step from one inflated footprint straight into the next.
    entries = np.diff(route.read(costmap.inflation_count).astype(np.int64)).clip(0).sum()
    if len(to_move) <= min(entries, len(crossings)) and all(
        object_costs.get(item.id) == lowest for item in to_move
    ):
        return route
    sequence = find_removal_sequence(
        costmap, router, free, ends, blacklisted_grasps, unknown_cost, exact=True
    )
    if sequence is None:
        return route
    return router.through(costmap, free, sequence.legs[-1], unknown_cost) or route
