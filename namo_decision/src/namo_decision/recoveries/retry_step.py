"""The recovery `RetryStep`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import RepeatedFailure
from namo_decision.recoveries.base import Attempt, Recovery


class RetryStep(Recovery[RepeatedFailure]):
    """Decides anew with nothing changed, until the step has failed `step_tries` times."""

    def attempt(self, failure: RepeatedFailure, robot: Context) -> Attempt:
        return Attempt.retry_if(failure.count < robot.limits.step_tries)
