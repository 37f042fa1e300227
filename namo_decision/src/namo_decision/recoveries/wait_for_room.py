"""The recovery `WaitForRoom`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class WaitForRoom(Recovery[Failure]):
    """Waits for someone who has come to stand right beside the robot.

    The waits add up to the setting `patience` by the time that the progress checker ends the run.
    """

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap = robot.costmap
        if not robot.layers.dynamic_obstacles.has_arrival_near(
            costmap.snapshot.pose.point, costmap.robot.radius
        ):
            return Attempt.EXHAUSTED
        robot.executor.wait(robot.settings.patience / robot.limits.idle_visits)
        return Attempt.RETRY
