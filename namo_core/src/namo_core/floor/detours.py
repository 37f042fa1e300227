"""Whether a known way round is worth its metres."""

from __future__ import annotations

import math
from typing import Optional

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid
from namo_core.floor.passage import Passage
from namo_core.floor.prices import route_price
from namo_core.floor.pricing import UNKNOWN_SURCHARGE, objects_to_move
from namo_core.floor.routes import Route, Router
from namo_core.values.geometry import split_path
from namo_core.values.grid import Mask


def way_round(space: FreeSpace, router: Router, passage: Passage, free: Mask) -> Optional[Route]:
    """Over `free` to the goal; or else to the passage's end, and on along its route."""
    detour = router.find(space, free & passage.ground, passage.goal_cells)
    if detour is not None:
        return detour
    detour, route = router.find(space, free & passage.ground, passage.ends), passage.route
    rest = split_path(route.path, float(route.along[passage.end_index]))[1]
    return detour and Route(space.grid, detour.path + rest)


def worth_opening(space: FreeSpace, router: Router, passage: Passage, avoid: Avoid) -> Optional[Passage]:
    """The passage if it is closed, or what is left of it without a detour that costs more than its objects.

    None if the robot should drive.
    """
    if not passage.is_open(space):
        return passage
    detour, route = way_round(space, router, passage, space.open), passage.route
    if detour is None:
        return None

    def cost(each: Route) -> float:
        to_move = objects_to_move(space, each, each.crossings(space), avoid)
        unseen = float(np.diff(each.along)[~each.read(space.known)[:-1]].sum())
        return (
            each.length
            + UNKNOWN_SURCHARGE * unseen
            + math.fsum(route_price(item, space.robot, router.relocation_cost) for item in to_move)
        )

    narrowed = passage.without_detours(space) if cost(detour) > cost(route) else passage
    return None if narrowed.is_open(space) else narrowed
