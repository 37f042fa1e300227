"""What moving an object counts for in metres of travel, and what has to be moved to get at it."""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import islice
from typing import List, Optional, Set, Tuple

from namo_core.configuration.settings import Settings
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid, starts_of, ways_of
from namo_core.floor.stands import stands_at
from namo_core.values.geometry import Point
from namo_core.values.grid import Cell, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

_DEAREST = 10_000.0
"""No building has a longer detour, and more could overflow the path search's whole numbers."""


def cost_of_moving(item: MapObject, relocation_cost: float) -> float:
    """The class's own cost, if it has one."""
    return min(relocation_cost if item.kind.cost is None else item.kind.cost, _DEAREST)


def route_price(item: MapObject, robot: Robot, relocation_cost: float) -> float:
    """What a route pays for passing an object. Unless its class has a cost, the way's weight adds to that."""
    cost = cost_of_moving(item, relocation_cost)
    if item.kind.cost is not None:
        return cost
    weight = min((way.weight for way in ways_of(item, robot)), default=1)
    return cost + (weight - 1) * min(cost, Settings.relocation_cost)


def possible_stands(
    space: FreeSpace, item: MapObject, avoid: Avoid, near: Optional[Point] = None
) -> List[Tuple[int, Cell]]:
    """The grasps of an object that no known wall rules out, with their stands; the nearest to a point first.

    The point is the robot's place, unless given.
    """
    here = near or space.snapshot.pose.point
    stands = [
        (round(math.dist(point, here), 6), grasp, cell)
        for grasp, point, cells in _starts(space.grid, space.robot, item)
        if (item.id, grasp) not in avoid
        for cell in islice(filter(space.off_walls.item, cells), 1)
    ]
    return [(grasp, cell) for _, grasp, cell in sorted(stands)]


@lru_cache(maxsize=2048)
def _starts(grid: Grid, robot: Robot, item: MapObject) -> List[Tuple[int, Point, List[Cell]]]:
    return [(grasp, point, stands_at(grid, point)) for grasp, point in starts_of(item, robot).items()]


def covers_of(space: FreeSpace, item: MapObject, avoid: Avoid, coming_from: Point) -> Set[MapObject]:
    """The objects on the stand that a robot comes to first, and those that leave one of them no free stand."""
    covers: Set[MapObject] = set()
    cells = [cell for _, cell in possible_stands(space, item, avoid, coming_from)[:1]]
    while cells:
        cell = cells.pop()
        for other in space.objects if space.cover[cell] else ():
            if other is not item and other not in covers and space.zone(other).holds(cell):
                covers.add(other)
                stands = [cell for _, cell in possible_stands(space, other, avoid)]
                if all(space.cover[cell] for cell in stands):
                    cells += stands
    return covers
