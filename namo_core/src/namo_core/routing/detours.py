"""Compares a detour with the cost of moving the objects that it avoids."""

from __future__ import annotations

import math
from typing import Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.routing.object_costs import route_cost
from namo_core.routing.passage import Passage
from namo_core.routing.route_search import UNKNOWN_COST, objects_to_move
from namo_core.values.geometry import split_path
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Mask


def find_detour(costmap: Costmap, router: Router, passage: Passage, free: Mask) -> Optional[Route]:
    """Return a route over `free` that avoids a passage's objects, or None.

    It leads to the goal if it can. Otherwise it leads to the passage's end, and on along the passage's route.
    """
    detour = router.find(costmap, free & passage.ground, passage.goal_cells)
    if detour is not None:
        return detour
    detour, route = router.find(costmap, free & passage.ground, passage.ends), passage.route
    rest = split_path(route.path, float(route.along[passage.end_index]))[1]
    return detour and Route(costmap.grid, detour.path + rest)


def worth_opening(
    costmap: Costmap, router: Router, passage: Passage, blacklisted_grasps: GraspSet
) -> Optional[Passage]:
    """Return the passage that the robot should open by moving objects, or None if it should just drive.

    A closed passage is returned as it is. If only a detour keeps it open, and that detour costs more than the route
    with its objects, the passage is returned narrowed to its route.
    """
    if not passage.is_open(costmap):
        return passage
    detour, route = find_detour(costmap, router, passage, costmap.free_or_unknown), passage.route
    if detour is None:
        return None

    def cost(candidate: Route) -> float:
        """Return a route's length plus the costs of its unknown stretches and its objects, in metres."""
        to_move = objects_to_move(costmap, candidate, candidate.crossings(costmap), blacklisted_grasps)
        unseen = float(np.diff(candidate.along)[~candidate.read(costmap.known)[:-1]].sum())
        return (
            candidate.length
            + UNKNOWN_COST * unseen
            + math.fsum(route_cost(item, costmap.robot, router.relocation_cost) for item in to_move)
        )

    narrowed = passage.without_detours(costmap) if cost(detour) > cost(route) else passage
    return None if narrowed.is_open(costmap) else narrowed
