"""The recovery `WaitForUnseenPerson`."""

from __future__ import annotations

import math

from namo_decision.context import Context
from namo_decision.failures import DriveFailure
from namo_decision.recoveries.base import Attempt, Recovery

_WAIT_S = 5.0
_NEARBY_M = 3.0


class WaitForUnseenPerson(Recovery[DriveFailure]):
    """Stands still after a failed drive near where someone was, for as long as the setting `patience` lasts.

    That person may now stand beside the robot, where its sensors do not look.
    """

    def attempt(self, failure: DriveFailure, robot: Context) -> Attempt:
        seen_at = robot.layers.dynamic_obstacles.last_seen_at or robot.watcher.last_waited_at
        if (
            seen_at is None
            or math.dist(seen_at, failure.ahead) > _NEARBY_M
            or not robot.watcher.has_patience()
        ):
            return Attempt.EXHAUSTED
        robot.executor.wait(_WAIT_S)
        robot.progress.restart()
        return Attempt.RETRY
