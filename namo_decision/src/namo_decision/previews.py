"""The route that a goal would get, for those who ask without sending it."""

from __future__ import annotations

import math
from typing import Optional, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.errors import InputError
from namo_core.routing.route_search import UNKNOWN_COST, cheapest_route
from namo_core.values.extent import padded
from namo_core.values.geometry import Path
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Robot, Snapshot
from namo_decision.layers.inflation import MARGIN_SHARES
from namo_decision.layers.stack import LayerStack


def preview_path(
    snapshot: Snapshot, layers: LayerStack, robot: Robot, goal: Goal, relocation_cost: float
) -> Path:
    """Return the path that the robot would set out on from the snapshot's pose, or an empty one if there is none.

    It uses the robot's own layers, and as much of the safety margin as leaves a route.
    """
    snapshot = layers.apply(snapshot)
    for margin in dict.fromkeys(share * robot.margin for share in MARGIN_SHARES):
        costmap = Costmap(snapshot, robot.grown(margin))
        # A start on floor that has not been seen is fine here, since the path is not driven.
        path = _path_to(costmap, goal, relocation_cost) if costmap.grid.contains(costmap.start) else ()
        if path:
            return path
    return ()


def is_blocked_by(
    costmap: Costmap, goal: Goal, objects: Tuple[MapObject, ...], relocation_cost: float
) -> bool:
    """Return whether the route to a goal passes through one of some objects."""
    try:
        if not costmap.grid.contains(costmap.grid.cell(goal.center)):
            costmap = Costmap(padded(costmap.snapshot, goal.center), costmap.robot)
    except InputError:
        return False
    route = _route_to(costmap, goal, relocation_cost)
    return route is not None and any(each.item in objects for each in route.crossings(costmap))


def _route_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Optional[Route]:
    """Return the cheapest route, which may pass through objects that can be moved."""
    ends, router = goal_cells(costmap.grid, goal), Router(straightening=True, relocation_cost=relocation_cost)
    return cheapest_route(costmap, router, costmap.static_free, ends, frozenset(), (), UNKNOWN_COST)


def _path_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Path:
    """Return a path that ends as navfn's does: on the goal's centre, or else as near to it as the robot can get.

    It is empty if no point within the goal's radius can be reached.
    """

    def path_within(radius: float) -> Path:
        route = _route_to(costmap, Goal(goal.center, radius), relocation_cost)
        return () if route is None else costmap.after_escape(route.path)

    path = path_within(0.0)
    if path:  # It ends in the middle of the goal's cell.
        return (path[0], *path[1:-1], goal.center)
    # A route stops where it enters the goal, so bisect for the smallest radius that has one.
    path, too_small = path_within(goal.radius), 0.0
    while path and math.dist(path[-1], goal.center) - too_small > costmap.grid.resolution:
        radius = (too_small + math.dist(path[-1], goal.center)) / 2
        nearer = path_within(radius)
        if nearer:
            path = nearer
        else:
            too_small = radius
    return path
