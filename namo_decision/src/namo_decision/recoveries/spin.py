"""The recovery `Spin`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class Spin(Recovery[Failure]):
    """Turns a full circle to see the floor nearby, once at each place."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        return Attempt.retry_if(robot.sensing.look_around(robot.costmap))
