"""Finds the narrow place that keeps the robot from its goal."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import List, NamedTuple, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Router, any_in, goal_cells
from namo_core.kernels.flood import flood
from namo_core.skills.grasps import start_points
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Floats, Mask
from namo_core.values.narrow_place import NarrowPlace
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Robot, Snapshot
from namo_core.values.subdivision import further_factors, highest_of_parts, subdivided
from namo_decision.gaps import Gap, GapFinder

_LEAST_GAP_M = 0.1
"""A narrower gap is a crack or a fault in the map, and no passage."""


def find_narrow_place(snapshot: Snapshot, robot: Robot, goal: Goal) -> Optional[NarrowPlace]:
    """Return the place that closes the widest route to a goal, among the walls and the objects that cannot be moved.

    Return None if those leave the robot a route, or no gap at all. The robot's margin does not count.
    """
    costmap = make_costmap(snapshot, robot)
    immovable, ends = _immovable_objects(costmap), goal_cells(costmap.grid, goal)
    free, reached = costmap.static_free_without(immovable), _reached_on_finest_cells(costmap, immovable)
    if any_in(reached, ends) or not reached.any():
        return None
    gaps = GapFinder(snapshot, immovable, 2 * robot.radius)
    route = _widest_route(costmap, gaps, reached, ends)
    if route is None:
        return None
    gap, place = route.gap, None
    if gap.width >= robot.width and any_in(
        free, ends
    ):  # The robot fits everywhere, so see where it gets stuck.
        first_unreached = route.cells[reached[tuple(route.cells.T)].argmin()]
        place = _place_near(costmap.grid.center(first_unreached), costmap, gaps, free)
    if place is None and _stops_straight_drive(gap, costmap):
        place = NarrowPlace(gap.middle, gap.width, robot.width)
    return place


def measure_narrow_place(snapshot: Snapshot, robot: Robot, point: Point) -> Optional[NarrowPlace]:
    """Return the gap or the corner at a point that the robot could not pass, or None if it has room to turn there."""
    costmap = make_costmap(snapshot, robot)
    gaps = GapFinder(snapshot, costmap.objects, 2 * robot.radius)
    return _place_near(point, costmap, gaps, costmap.free_or_unknown)


def _immovable_objects(costmap: Costmap) -> List[MapObject]:
    return [item for item in costmap.objects if not start_points(item, costmap.robot)]


def _reached_on_finest_cells(costmap: Costmap, obstacles: List[MapObject]) -> Mask:
    """Return the cells that the robot can get into past some obstacles, if the cells are split as far as they can be.

    A slanted passage that only whole cells close is thus never blamed for what lies beyond it.
    """
    factor = max(further_factors(costmap.snapshot), default=1)
    finest = make_costmap(subdivided(costmap.snapshot, factor), costmap.robot)
    return highest_of_parts(finest.flood(finest.static_free_without(obstacles)), factor)


def _stops_straight_drive(gap: Gap, costmap: Costmap) -> bool:
    """Return whether a gap is too narrow even for driving straight through. A route needs up to a cell to spare."""
    return gap.width < costmap.robot.width + costmap.grid.resolution


def _place_near(point: Point, costmap: Costmap, gaps: GapFinder, free: Mask) -> Optional[NarrowPlace]:
    """Return the narrow place at a point. It is measured at the `free` cells nearby that have no room to turn."""
    grid, robot = costmap.grid, costmap.robot
    rows, cols = window = grid.window(grid.cell(point), robot.radius)
    cells = np.argwhere((free & ~costmap.roomy(free))[window]) + (rows.start, cols.start)
    if not len(cells):
        return None
    gap, turning_width = gaps.narrowest(cells), 2 * robot.radius
    if _stops_straight_drive(gap, costmap):
        return NarrowPlace(gap.middle, gap.width, robot.width)
    if gap.width < turning_width:
        return NarrowPlace(point, gap.width, turning_width, is_corner=True)
    return None


class _WidestRoute(NamedTuple):
    """The cells of a route, and its narrowest gap."""

    cells: Cells
    gap: Gap


def _widest_route(costmap: Costmap, gaps: GapFinder, reached: Mask, ends: Cells) -> Optional[_WidestRoute]:
    """Return the route to `ends` that keeps the most clearance beyond the `reached` cells, or None if there is none.

    Its narrowest gap is on floor that has been seen. An unseen gap is most likely a hidden part of a wall.
    """
    grid, clearance = costmap.grid, gaps.clearance()
    clearance[clearance < grid.span(_LEAST_GAP_M / 2)] = 0
    clearance[reached] = clearance.max()
    # Its routes follow no headings, and begin where those of `costmap` do.
    plain = Costmap(
        replace(costmap.snapshot, objects=(), pose=costmap.start_pose), costmap.robot.as_disc(0.0)
    )
    while True:
        route = Router(step=0.0).find(plain, _widest_connection(clearance, costmap, ends), ends)
        if route is None:
            return None
        along = route.read(clearance)
        gap = gaps.narrowest(route.cells[along <= along.min() + 1])
        if math.isinf(gap.width) or (costmap.known[gap.cell] and gap.width >= _LEAST_GAP_M):
            return _WidestRoute(route.cells, gap)
        clearance[grid.window(gap.cell, gap.width)] = 0


def _widest_connection(clearance: Floats, costmap: Costmap, ends: Cells) -> Mask:
    """Return the cells with at least the highest clearance at which the robot's start is still joined to `ends`."""
    levels = np.unique(np.append(clearance, 0))
    low, high = 0, len(levels) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if any_in(flood(clearance > levels[middle], *costmap.start), ends):
            low = middle
        else:
            high = middle
    connection: Mask = clearance > levels[low]
    return connection
