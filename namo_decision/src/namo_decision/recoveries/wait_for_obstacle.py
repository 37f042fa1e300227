"""The recovery `WaitForObstacle`."""

from __future__ import annotations

from typing import List, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Router, any_in
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.geometry import Point
from namo_core.values.grid import OCCUPIED, Cells, Mask
from namo_decision.context import Context
from namo_decision.control.obstacle_watcher import except_near, first_in_the_way
from namo_decision.failures import Failure
from namo_decision.feasibility import is_cut_off, small_obstacles
from namo_decision.recoveries.base import Attempt, Recovery

_THIN_RADIUS_M = 0.04
"""A robot of this radius gets past someone in a doorway, and through no wall."""
_TRAIL_M = 1.0
"""What the map shows within this distance of where someone was last seen may be that person, or their trail."""


class WaitForObstacle(Recovery[Failure]):
    """Waits near an obstacle that closes the only route and may be a person.

    That is one which stands on floor that was seen free, is small and stands alone, has a gap beside it, or lies near
    where someone was last seen.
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
    people = robot.layers.dynamic_obstacles
    arrived = except_near(costmap, people.marked_static(costmap.snapshot), watched)
    zones = robot.layers.zones.keep_out_cells(costmap.grid)
    small = except_near(costmap, small_obstacles(costmap) & ~zones, watched)
    trail = except_near(costmap, _trail(costmap, people.last_seen_at) & ~zones, watched)
    return (
        first_in_the_way(costmap, arrived, goal)
        or first_in_the_way(costmap, arrived | small, goal)
        or _narrow_gap(costmap, goal, watched, zones)
        or first_in_the_way(costmap, trail, goal)
    )


def _trail(costmap: Costmap, seen_at: Optional[Point]) -> Mask:
    """Return the occupied cells round the place where someone was last seen, if anyone was.

    A person hides the cells that they have just left from the laser, so on the map they can be as long as a wall.
    """
    grid, trail = costmap.grid, np.zeros(costmap.grid.shape, bool)
    if seen_at is not None:
        window = grid.window(grid.cell(seen_at), _TRAIL_M)
        trail[window] = costmap.snapshot.occupancy[window] == OCCUPIED
    return trail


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
