"""The cheapest way through, with each object in it priced in metres of travel."""

from __future__ import annotations

from typing import FrozenSet, Iterable, List, Optional

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid
from namo_core.floor.opening import find_opening
from namo_core.floor.prices import covers_of, possible_stands, route_price
from namo_core.floor.routes import Costs, Crossing, Route, Router
from namo_core.floor.survey import Survey
from namo_core.values.grid import Cells, Mask
from namo_core.values.objects import MapObject

UNKNOWN_SURCHARGE = 0.3
"""What a metre through unknown space costs extra. The straight way there will have its walls and objects too."""


def objects_to_move(
    space: FreeSpace, route: Route, crossings: List[Crossing], avoid: Avoid
) -> FrozenSet[MapObject]:
    """Those on a route, and those that keep a robot that follows it from grasping them."""
    covers = (
        covers_of(space, each.item, avoid, space.grid.center(route.cell(each.first))) for each in crossings
    )
    return frozenset(each.item for each in crossings).union(*covers)


def priced_route(
    space: FreeSpace,
    router: Router,
    free: Mask,
    ends: Cells,
    avoid: Avoid,
    solid: Iterable[MapObject] = (),
    surcharge: float = 0.0,
    survey: Optional[Survey] = None,
) -> Optional[Route]:
    """The cheapest route over `free`, around the `solid` objects and those that cannot be grasped.

    A quick search takes every object to be within reach, and as cheap as the cheapest. Only if its route proves
    dearer does the search for an opening run, which knows what must go before what.
    """
    walled, prices = list(solid), {}
    for item in space.objects:
        if possible_stands(space, item, avoid):
            prices[item.id] = route_price(item, space.robot, router.relocation_cost)
        else:
            walled.append(item)
    if walled:
        free = free & space.off_walls_and(walled)
    lowest = min(prices.values(), default=0.0)
    route = router.find(space, free, ends, Costs(space.cover, lowest, surcharge), survey)
    if route is None or not any(prices.values()):
        return route
    crossings = route.crossings(space)
    to_move = objects_to_move(space, route, crossings, avoid)
    # No toll is paid for a step from one zone straight into the next.
    paid = np.diff(route.read(space.cover).astype(np.int64)).clip(0).sum()
    if len(to_move) <= min(paid, len(crossings)) and all(prices.get(item.id) == lowest for item in to_move):
        return route
    opening = find_opening(space, router, free, ends, avoid, surcharge, exact=True)
    return route if opening is None else router.through(space, free, opening.legs[-1], space.cover)
