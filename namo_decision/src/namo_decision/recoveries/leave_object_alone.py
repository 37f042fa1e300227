"""The recovery `LeaveObjectAlone`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import ApprovalFailure
from namo_decision.recoveries.base import Attempt, Recovery


class LeaveObjectAlone(Recovery[ApprovalFailure]):
    """Counts the object as forbidden until the robot is next idle, so that the next plan does without it."""

    def attempt(self, failure: ApprovalFailure, robot: Context) -> Attempt:
        robot.layers.forbidden_objects.refuse(failure.item, failure.message)
        return Attempt.RETRY
