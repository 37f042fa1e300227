"""Whether a known way round is worth its metres."""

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
    """Over `free` to the goal; or else to the passage's end, and on along its route."""
    detour = router.find(costmap, free & passage.ground, passage.goal_cells)
    if detour is not None:
        return detour
    detour, route = router.find(costmap, free & passage.ground, passage.ends), passage.route
    rest = split_path(route.path, float(route.along[passage.end_index]))[1]
    return detour and Route(costmap.grid, detour.path + rest)


def worth_opening(
    costmap: Costmap, router: Router, passage: Passage, blacklisted_grasps: GraspSet
) -> Optional[Passage]:
    """The passage if it is closed, or what is left of it without a detour that costs more than its objects.

    None if the robot should drive.
    """
    if not passage.is_open(costmap):
        return passage
    detour, route = find_detour(costmap, router, passage, costmap.free_or_unknown), passage.route
    if detour is None:
        return None

    def cost(each: Route) -> float:
        to_move = objects_to_move(costmap, each, each.crossings(costmap), blacklisted_grasps)
        unseen = float(np.diff(each.along)[~each.read(costmap.known)[:-1]].sum())
        return (
            each.length
            + UNKNOWN_COST * unseen
            + math.fsum(route_cost(item, costmap.robot, router.relocation_cost) for item in to_move)
        )

    narrowed = passage.without_detours(costmap) if cost(detour) > cost(route) else passage
    return None if narrowed.is_open(costmap) else narrowed
