"""The recovery `BlacklistGrasp`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import GraspFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistGrasp(Recovery[GraspFailure]):
    """Blacklists the grasp. The next plan uses another grasp, or the next route another object."""

    def attempt(self, failure: GraspFailure, robot: Context) -> Attempt:
        robot.layers.blacklist.add_grasp(failure.item, failure.grasp, failure.message)
        return Attempt.RETRY
