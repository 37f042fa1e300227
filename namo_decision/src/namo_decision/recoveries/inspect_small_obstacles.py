"""The recovery `InspectSmallObstacles`."""

from __future__ import annotations

import math
from typing import List, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.values.geometry import Point
from namo_core.values.grid import Mask
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.feasibility import first_suspect_on, free_without, small_obstacles
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.reporting import place_text
from namo_decision.rules.decisions import Navigate


class InspectSmallObstacles(Recovery[Failure]):
    """Goes to look at each small, free-standing obstacle without which there would be a route.

    An object that was seen only in part can look like a bit of wall.
    """

    def __init__(self) -> None:
        self._inspected: List[Point] = []

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        decision = self._next_look(robot)
        if decision is None:
            return Attempt.EXHAUSTED
        robot.execute(decision)
        return Attempt.RETRY

    def reset(self, event: Event) -> None:
        if event is Event.COSTMAP_REBUILT:
            self._inspected.clear()

    def _next_look(self, robot: Context) -> Optional[Navigate]:
        """Return the decision to drive up to the next obstacle or to face it, or None if all have been seen."""
        costmap, radius = robot.costmap, robot.costmap.robot.radius
        while True:
            suspects = self._suspects(costmap) & ~robot.layers.zones.keep_out_cells(costmap.grid)
            if not suspects.any():
                return None
            free = robot.layers.blacklist.restrict(costmap, free_without(costmap, suspects))
            route = robot.router.find(costmap, free, robot.goal_cells)
            found = first_suspect_on(route, costmap.free_or_unknown, suspects)
            if route is None or found is None:
                return None
            suspect, metres = found
            reason, to_go = (
                f"looking at what stands at {place_text(suspect)} before failing",
                metres - 2 * radius,
            )
            if to_go > radius / 2:
                return Navigate(reason, route, limit_m=to_go)
            self._inspected.append(suspect)
            if costmap.robot.fov < math.tau:
                return Navigate(reason, route, limit_m=0, look_at=suspect)

    def _suspects(self, costmap: Costmap) -> Mask:
        """Return the cells of the small obstacles that have not been inspected."""
        suspects = small_obstacles(costmap)
        cells = np.argwhere(suspects)
        for seen in self._inspected:
            is_near = np.hypot(*(costmap.grid.centers(cells) - seen).T) <= 1.5 * costmap.robot.radius
            suspects[tuple(cells[is_near].T)] = False
        return suspects
