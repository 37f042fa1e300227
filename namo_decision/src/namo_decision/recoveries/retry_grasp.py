"""The recovery `RetryGrasp`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import GraspFailure
from namo_decision.recoveries.base import Attempt, Recovery


class RetryGrasp(Recovery[GraspFailure]):
    """Decides anew with the same grasp allowed, until it has failed `grasp_tries` times."""

    def attempt(self, failure: GraspFailure, robot: Context) -> Attempt:
        return Attempt.retry_if(failure.count < robot.limits.grasp_tries)
