"""The recovery `AddVirtualWall`."""

from __future__ import annotations

import math

from namo_core.values.geometry import Pose, bearing
from namo_decision.context import Context
from namo_decision.failures import DriveFailure
from namo_decision.recoveries.base import Attempt, Recovery


class AddVirtualWall(Recovery[DriveFailure]):
    """Notes where the base was stopped. The second stop at one place draws a virtual wall there."""

    def attempt(self, failure: DriveFailure, robot: Context) -> Attempt:
        costmap, limits, here = robot.costmap, robot.limits, robot.map.update().pose.point
        if failure.count > limits.virtual_walls_at_one_place or failure.count >= limits.step_tries:
            return Attempt.EXHAUSTED
        if (
            math.dist(here, failure.ahead) <= costmap.robot.radius / 2
        ):  # Too near to tell the direction of travel.
            return Attempt.EXHAUSTED
        clear_of_robot = costmap.robot.radius + 2 * costmap.grid.resolution
        robot.layers.virtual_walls.add_stop(Pose(*here, bearing(here, failure.ahead)), clear_of_robot)
        return Attempt.RETRY
