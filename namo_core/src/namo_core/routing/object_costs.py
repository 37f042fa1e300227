"""The cost of moving an object, in metres of driving, and the other objects that must be moved to get at it."""

from __future__ import annotations

import math
from itertools import islice
from typing import List, Optional, Set, Tuple

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import base_cells_near
from namo_core.costmap.costmap import Costmap
from namo_core.skills.grasps import start_points
from namo_core.skills.registry import skills_for
from namo_core.values.geometry import Point
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import Cell, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

MAX_COST = 10_000.0
"""No building has a longer detour, and more could overflow the path search's whole numbers."""


def cost_of_moving(item: MapObject, relocation_cost: float) -> float:
    """Return the metres of driving that moving an object is worth: its class's `cost`, or else `relocation_cost`."""
    return min(relocation_cost if item.kind.cost is None else item.kind.cost, MAX_COST)


def route_cost(item: MapObject, robot: Robot, relocation_cost: float) -> float:
    """Return what a route pays for passing through an object, in metres.

    Unless the object's class has a cost of its own, the `cost_weight` of its cheapest skill adds to `cost_of_moving`.
    """
    cost = cost_of_moving(item, relocation_cost)
    if item.kind.cost is not None:
        return cost
    weight = min((skill.cost_weight for skill in skills_for(item, robot)), default=1)
    return cost + (weight - 1) * min(cost, Settings.relocation_cost)


def possible_base_cells(
    costmap: Costmap, item: MapObject, blacklisted_grasps: GraspSet, near: Optional[Point] = None
) -> List[Tuple[Grasp, Cell]]:
    """Return the grasps of an object that no known wall rules out, each with its base cell.

    They are sorted by their distance from `near`, which defaults to the robot's position.
    """
    here = near or costmap.snapshot.pose.point
    candidates = [
        (round(math.dist(point, here), 6), grasp, cell)
        for grasp, point, cells in _start_cells(costmap.grid, costmap.robot, item)
        if (item.id, grasp) not in blacklisted_grasps
        for cell in islice(filter(costmap.static_free.item, cells), 1)
    ]
    return [(grasp, cell) for _, grasp, cell in sorted(candidates, key=lambda candidate: candidate[0])]


@goal_cache(maxsize=2048)
def _start_cells(grid: Grid, robot: Robot, item: MapObject) -> List[Tuple[Grasp, Point, List[Cell]]]:
    """Return each grasp of an object, with its start point and the cells that could be its base cell."""
    return [
        (grasp, point, base_cells_near(grid, point)) for grasp, point in start_points(item, robot).items()
    ]


def objects_covering(
    costmap: Costmap, item: MapObject, blacklisted_grasps: GraspSet, coming_from: Point
) -> Set[MapObject]:
    """Return the objects that must go before a robot that comes from a point can grasp `item`.

    These cover its nearest base cell, or cover every base cell of another such object.
    """
    covers: Set[MapObject] = set()
    cells = [cell for _, cell in possible_base_cells(costmap, item, blacklisted_grasps, coming_from)[:1]]
    while cells:
        cell = cells.pop()
        for other in costmap.objects if costmap.inflation_count[cell] else ():
            if other is not item and other not in covers and costmap.blocked_by(other).holds(cell):
                covers.add(other)
                own_cells = [cell for _, cell in possible_base_cells(costmap, other, blacklisted_grasps)]
                if not any(costmap.free_or_unknown[cell] for cell in own_cells):
                    cells += own_cells
    return covers
