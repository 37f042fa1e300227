"""The recovery `ChooseNewPlacement`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import RepeatedFailure
from namo_decision.recoveries.base import Attempt, Recovery


class ChooseNewPlacement(Recovery[RepeatedFailure]):
    """Makes the planner find another place for the load, from the second failed release on."""

    def attempt(self, failure: RepeatedFailure, robot: Context) -> Attempt:
        if not 1 < failure.count < robot.limits.step_tries:
            return Attempt.EXHAUSTED
        robot.planner.reject_placement()
        return Attempt.RETRY
