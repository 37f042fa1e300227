"""Whether an object, put down somewhere, would be in the way."""

from __future__ import annotations

import math
from enum import IntEnum

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.raster import inflate
from namo_core.values.grasp import Grasp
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


def is_harmless(handling: Handling, placed: MapObject, grasp: Grasp, lane: Cells, care: Care) -> bool:
    """`lane` is the route ahead."""
    costmap, roomy = handling.costmap, care is Care.ROOMY
    grid, radius = costmap.grid, costmap.robot.radius
    margin = radius / 3 if roomy else 0.0
    if objects_on(costmap.objects, placed.footprint, 2 * margin) or len(
        costmap.inflated_footprint(placed).indices_in(lane)
    ):
        return False
    if roomy:
        window, mask = inflate(grid, placed, margin)
        if (costmap.snapshot.occupancy[window][mask] != FREE).any():
            return False
    zone = inflate(grid, placed, radius + margin)
    in_the_way = {crossing.item.id for crossing in handling.world.problem.crossings}
    for other in costmap.objects:
        if other.id in in_the_way or (roomy and other.movable):
            reach = placed.kind.extent + 2 * radius
            near = (point for point in other.grasp_points if math.dist(point, placed.pose[:2]) < reach)
            if any(zone.holds(grid.cell(point)) for point in near):
                return False
    return care is Care.ONE_WAY or not _divides(handling, placed, grasp, margin)


def _divides(handling: Handling, placed: MapObject, grasp: Grasp, margin: float) -> bool:
    costmap, radius = handling.costmap, handling.costmap.robot.radius
    base_cell = costmap.grid.cell(placed.grasp_points[grasp.index])
    zone = inflate(costmap.grid, placed, radius + margin)
    reach = max(
        placed.kind.extent + 2 * radius + margin, math.hypot(*placed.kind.grasps[grasp.index]) + radius
    )
    return divides(
        costmap.grid,
        costmap.free_or_unknown,
        placed,
        costmap.inflated_footprint(placed) if zone.holds(base_cell) else zone,
        base_cell,
        reach,
    )
