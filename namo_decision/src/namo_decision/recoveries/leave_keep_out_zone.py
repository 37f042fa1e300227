"""The recovery `LeaveKeepOutZone`."""

from __future__ import annotations

from typing import Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.kernels.dilation import dilate, disc
from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.keep_out import names_text, zones_under_robot
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.rules.decisions import Navigate

_RIM_CELLS = 1.5
"""A route may end in the cells that lie at most so many cells outside a zone's inflation."""


class LeaveKeepOutZone(Recovery[Failure]):
    """Drives out of the keep-out zones that the robot stands in, by the shortest route."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        with_zones, zones = robot.costmap, zones_under_robot(robot)
        if not zones:
            return Attempt.EXHAUSTED
        with robot.layers.zones.suspended(zones):
            costmap = robot.map.fresh_costmap(with_zones)
            if costmap.grid != with_zones.grid:
                return Attempt.RETRY
            route = _shortest_way_out(costmap, with_zones)
            if route is None:
                return Attempt.EXHAUSTED
            robot.navigator.navigate(
                costmap, Navigate(f"leaving {names_text(zones)}", route), robot.goal, robot.rule
            )
            robot.follower.wait_until_stopped()
        return Attempt.RETRY


def _shortest_way_out(costmap: Costmap, with_zones: Costmap) -> Optional[Route]:
    """Return the shortest route on a costmap without the zones, to a cell that is free with them too."""
    free, allowed = costmap.free_or_unknown, with_zones.free_or_unknown
    rim = allowed & dilate(free & ~allowed, disc(_RIM_CELLS))
    return Router(step=0, straightening=True).find(costmap, free, np.ascontiguousarray(np.argwhere(rim)))
