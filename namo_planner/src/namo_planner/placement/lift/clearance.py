"""What a lifted object must leave clear where it is put down."""

from __future__ import annotations

import math
from enum import Enum, auto

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.kernels.dilation import clear_near, disc
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, Cells, Mask
from namo_core.values.objects import MapObject
from namo_planner.placement.connectivity import blocks_passing
from namo_planner.simulated_map import SimulatedMove

_MARGIN_IN_RADII = 1 / 3
"""The margin of `ClearanceLevel.WITH_MARGIN`, in robot radii."""


class ClearanceLevel(Enum):
    """What a placement must leave clear, from the most to the least. They are tried in this order."""

    AISLE = auto()
    """As `WITH_MARGIN`, and every passage as wide as the setting `aisle`. `ClearancePlacer` tests that itself."""
    WITH_MARGIN = auto()
    """As `CONNECTED`, and the grasp points of all movable objects, with a margin from those, walls and objects."""
    CONNECTED = auto()
    """As `ROUTE_ONLY`, and every doorway and frontier."""
    ROUTE_ONLY = auto()
    """The route ahead, and the grasp points of the objects on it. The floor behind the robot may be cut off."""

    @property
    def has_margin(self) -> bool:
        return self in (ClearanceLevel.AISLE, ClearanceLevel.WITH_MARGIN)


def floor_clear_of(costmap: Costmap, route_cells: Cells) -> Mask:
    """Return the known free cells that an object may cover without keeping the robot out of `route_cells`."""
    floor: Mask = costmap.snapshot.occupancy == FREE
    clear_near(floor, route_cells, disc(costmap.grid.span(costmap.robot.radius)))
    return floor


def has_clearance(
    move: SimulatedMove, placed: MapObject, grasp: Grasp, route_cells: Cells, level: ClearanceLevel
) -> bool:
    """Return whether an object that is put down as `placed` leaves `route_cells` clear, and all that `level` asks."""
    costmap, with_margin = move.costmap, level.has_margin
    grid, radius = costmap.grid, costmap.robot.radius
    margin = _MARGIN_IN_RADII * radius if with_margin else 0.0
    if objects_on(costmap.objects, placed.footprint, 2 * margin):
        return False
    if len(costmap.inflated_footprint(placed).indices_in(route_cells)):
        return False
    if with_margin:
        window, mask = inflate(grid, placed, margin)
        if (costmap.snapshot.occupancy[window][mask] != FREE).any():
            return False

    inflated, reach = inflate(grid, placed, radius + margin), placed.kind.extent + 2 * radius
    on_route = {crossing.item.id for crossing in move.sim_map.problem.crossings}
    for other in costmap.objects:
        if other.id in on_route or (with_margin and other.movable):
            near = (point for point in other.grasp_points if math.dist(point, placed.pose[:2]) < reach)
            if any(inflated.holds(grid.cell(point)) for point in near):
                return False
    if level is ClearanceLevel.ROUTE_ONLY:
        return True
    grasp_distance = math.hypot(*placed.kind.grasps[grasp.index])
    return not blocks_passing(costmap, placed, placed.grasp_points[grasp.index], grasp_distance, margin)
