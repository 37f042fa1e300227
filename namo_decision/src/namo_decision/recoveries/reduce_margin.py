"""The recovery `ReduceMargin`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class ReduceMargin(Recovery[Failure]):
    """Halves the safety margin, and the next time drops it. It comes back once the tight place lies behind."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        return Attempt.retry_if(robot.layers.inflation.reduce())
