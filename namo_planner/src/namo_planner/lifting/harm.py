"""Whether an object, put down somewhere, would be in the way."""

from __future__ import annotations

import math
from enum import IntEnum

from namo_core.floor.raster import inflate
from namo_core.floor.stands import objects_on
from namo_core.values.grid import FREE, Cells
from namo_core.values.objects import MapObject
from namo_planner.dividing import divides
from namo_planner.worlds import Handling


class Care(IntEnum):
    """What a placement must leave alone, from the most to the least."""

    ROOMY = 2
    """As TIGHT, with a margin; also from walls, other objects and all their grasp points."""
    TIGHT = 1
    """As ONE_WAY, and every doorway and frontier."""
    ONE_WAY = 0
    """The route ahead, and the grasp points of the objects on it. The way back may close."""


def is_harmless(handling: Handling, placed: MapObject, grasp: int, lane: Cells, care: Care) -> bool:
    """`lane` is the route ahead."""
    space, roomy = handling.space, care is Care.ROOMY
    grid, radius = space.grid, space.robot.radius
    margin = radius / 3 if roomy else 0.0
    if objects_on(space.objects, placed.footprint, 2 * margin) or len(space.zone(placed).indices_in(lane)):
        return False
    if roomy:
        window, mask = inflate(grid, placed, margin)
        if (space.snapshot.occupancy[window][mask] != FREE).any():
            return False
    zone = inflate(grid, placed, radius + margin)
    in_the_way = {crossing.item.id for crossing in handling.world.problem.crossings}
    for other in space.objects:
        if other.id in in_the_way or (roomy and other.kind.movable):
            reach = placed.kind.extent + 2 * radius
            near = (point for point in other.grasp_points if math.dist(point, placed.pose[:2]) < reach)
            if any(zone.holds(grid.cell(point)) for point in near):
                return False
    return care is Care.ONE_WAY or not _divides(handling, placed, grasp, margin)


def _divides(handling: Handling, placed: MapObject, grasp: int, margin: float) -> bool:
    space, radius = handling.space, handling.space.robot.radius
    stand = space.grid.cell(placed.grasp_points[grasp])
    zone = inflate(space.grid, placed, radius + margin)
    reach = max(placed.kind.extent + 2 * radius + margin, math.hypot(*placed.kind.grasps[grasp]) + radius)
    return divides(
        space.grid, space.open, placed, space.zone(placed) if zone.holds(stand) else zone, stand, reach
    )
