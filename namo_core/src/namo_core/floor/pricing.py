"""The cheapest way through, with each object in it priced in metres of travel."""

from __future__ import annotations

import math
from typing import Any, Iterable, List, Optional

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid, starts_of
from namo_core.floor.routes import Costs, Route, Router
from namo_core.floor.stands import stand
from namo_core.values.grid import Cell, Cells, Mask
from namo_core.values.objects import MapObject

RELOCATION_PRICE = 2.0
"""What one relocation counts for, in metres. On generated houses, half of it moves 7% more objects, and twice
it drives 12% further."""

UNKNOWN_SURCHARGE = 0.5
"""What a metre through unknown space costs extra. The straight way there will have its walls and objects too."""


def possible_stands(space: FreeSpace, item: MapObject, avoid: Avoid) -> List[Cell]:
    """The stands of an object that no known wall rules out, the nearest to the robot first."""
    here = space.snapshot.pose.point
    grasps = enumerate(starts_of(item))
    points = [point for grasp, point in grasps if (item.id, grasp) not in avoid]
    points.sort(key=lambda point: round(math.dist(point, here), 6))
    cells = (stand(space.grid, point, space.off_walls) for point in points)
    return [cell for cell in cells if cell is not None]


def relocations_needed(space: FreeSpace, item: MapObject, avoid: Avoid) -> Optional[int]:
    """One for the object, and one for each that covers its nearest stand. None if it cannot be grasped."""
    stands = possible_stands(space, item, avoid)
    return 1 + int(space.cover[stands[0]]) if stands else None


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
    tolls[window][mask] += min(extra, 3)
    return tolls
