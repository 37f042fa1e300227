"""The recovery `MarkObstacleStatic`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import DriveFailure
from namo_decision.recoveries.base import Attempt, Recovery


class MarkObstacleStatic(Recovery[DriveFailure]):
    """Counts a dynamic obstacle that the base touches as a wall, so that the next route goes round it.

    The robot waits only for those on its route, and the route may merely graze what holds the base up.
    """

    def attempt(self, failure: DriveFailure, robot: Context) -> Attempt:
        people, costmap = robot.layers.dynamic_obstacles, robot.costmap
        here, touching = robot.map.update().pose.point, costmap.robot.radius + 2 * costmap.grid.resolution
        if failure.count >= robot.limits.step_tries or not len(people.near(here, touching)):
            return Attempt.EXHAUSTED
        people.mark_static(here, touching + costmap.robot.radius)
        return Attempt.RETRY
