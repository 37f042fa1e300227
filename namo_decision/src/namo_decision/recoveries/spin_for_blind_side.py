"""The recovery `SpinForBlindSide`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import UnseenFailure
from namo_decision.recoveries.base import Attempt, Recovery


class SpinForBlindSide(Recovery[UnseenFailure]):
    """Turns a full circle if the unknown cells lie in plain sight, since the laser must then have a blind side."""

    def attempt(self, failure: UnseenFailure, robot: Context) -> Attempt:
        return Attempt.retry_if(robot.sensing.spin_to_see(robot.costmap, failure.cells))
