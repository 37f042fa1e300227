"""The cheapest way through, with each object in it priced in metres of travel."""

from __future__ import annotations

import math
from typing import Any, Iterable, List, Optional, Tuple

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid, starts_of, way_of
from namo_core.floor.routes import Costs, Route, Router
from namo_core.floor.stands import stand
from namo_core.values.grid import Cell, Cells, Mask
from namo_core.values.objects import MapObject

RELOCATION_PRICE = 2.0
"""What one relocation counts for, in metres. On generated houses, half of it moves 7% more objects, and twice
it drives 12% further."""

UNKNOWN_SURCHARGE = 0.5
"""What a metre through unknown space costs extra. The straight way there will have its walls and objects too."""
_MOST_COVERS = 3


def possible_stands(space: FreeSpace, item: MapObject, avoid: Avoid) -> List[Tuple[int, Cell]]:
    """The grasps of an object that no known wall rules out, with their stands; the nearest to the robot first."""
    here = space.snapshot.pose.point
    starts = [start for start in starts_of(item, space.robot).items() if (item.id, start[0]) not in avoid]
    starts.sort(key=lambda start: round(math.dist(start[1], here), 6))
    stands = ((grasp, stand(space.grid, point, space.off_walls)) for grasp, point in starts)
    return [(grasp, cell) for grasp, cell in stands if cell is not None]


def relocations_needed(space: FreeSpace, item: MapObject, avoid: Avoid) -> Optional[int]:
    """Its lightest way's weight, and one for each object that covers its nearest stand. None if it has none."""
    stands = possible_stands(space, item, avoid)
    if not stands:
        return None
    return min(way_of(grasp).weight for grasp, _ in stands) + min(
        int(space.cover[stands[0][1]]), _MOST_COVERS
    )


def priced_route(
    space: FreeSpace,
    router: Router,
    free: Mask,
    ends: Cells,
    avoid: Avoid,
    solid: Iterable[MapObject] = (),
    price: float = RELOCATION_PRICE,
    surcharge: float = 0.0,
) -> Optional[Route]:
    """The cheapest route over `free`, around the `solid` objects and those that cannot be grasped."""
    walled, tolls = list(solid), space.cover
    for item in space.objects:
        needed = relocations_needed(space, item, avoid)
        if needed is None:
            walled.append(item)
        elif needed > 1:
            tolls = _raised(space, tolls, item, needed - 1)
    if walled:
        free = free & space.off_walls_and(walled)
    return router.find(space, free, ends, Costs(tolls, price, surcharge))


def _raised(space: FreeSpace, tolls: Any, item: MapObject, extra: int) -> Any:
    tolls = tolls.copy() if tolls is space.cover else tolls
    window, mask = space.zone(item)
    tolls[window][mask] = np.minimum(tolls[window][mask], 255 - extra) + extra
    return tolls
