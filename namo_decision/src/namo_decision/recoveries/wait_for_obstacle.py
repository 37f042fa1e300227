"""The recovery `WaitForObstacle`."""

from __future__ import annotations

from typing import List, Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Router, any_in
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Mask
from namo_decision.context import Context
from namo_decision.control.obstacle_watcher import except_near, first_in_the_way
from namo_decision.failures import Failure
from namo_decision.feasibility import is_cut_off, small_obstacles
from namo_decision.recoveries.base import Attempt, Recovery

_THIN_RADIUS_M = 0.04
"""A robot of this radius gets past someone in a doorway, and through no wall."""


class WaitForObstacle(Recovery[Failure]):
    """Waits near an obstacle that closes the only route and may be a person.

    That is one which stands on floor that was seen free, or is small and stands alone, or has a gap beside it.
    """

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap, goal = robot.costmap, robot.goal_cells
        place = _likely_person(robot) if robot.watcher.has_patience() else None
        if place is None:
            return Attempt.EXHAUSTED
        robot.watcher.wait_at(costmap, place, lambda now: not is_cut_off(now, goal))
        robot.progress.restart()
        return Attempt.RETRY


def _likely_person(robot: Context) -> Optional[Point]:
    """Return the place where someone most likely stands in the way, of those that have not been watched."""
    costmap, goal, watched = robot.costmap, robot.goal_cells, robot.watcher.watched
    arrived = except_near(costmap, robot.layers.dynamic_obstacles.marked_static(costmap.snapshot), watched)
    zones = robot.layers.zones.keep_out_cells(costmap.grid)
    small = except_near(costmap, small_obstacles(costmap) & ~zones, watched)
    return (
        first_in_the_way(costmap, arrived, goal)
        or first_in_the_way(costmap, arrived | small, goal)
        or _narrow_gap(costmap, goal, watched, zones)
    )


def _narrow_gap(costmap: Costmap, goal: Cells, watched: List[Point], zones: Mask) -> Optional[Point]:
    """Return the first gap between static obstacles that only a very thin robot could pass on its way to the goal.

    A gap beside the cells of keep-out `zones` does not count, since no wait widens it.
    """
    if any_in(costmap.flood(costmap.static_free), goal):  # It is an object that closes the route.
        return None
    thin = make_costmap(costmap.snapshot, costmap.robot.as_disc(_THIN_RADIUS_M))
    beside_zones = dilate(zones, disc(costmap.grid.span(2 * costmap.robot.radius)))
    gaps = thin.static_free & costmap.known & ~beside_zones
    free = except_near(costmap, gaps | costmap.static_free, watched)
    route = Router().find(costmap, free, goal[costmap.static_free[tuple(goal.T)]])
    if route is None or route.read(costmap.static_free).all():
        return None
    metres = route.along[route.read(costmap.static_free).argmin()] + costmap.robot.radius / 2
    return costmap.grid.center(route.cell(route.index_at(metres)))
