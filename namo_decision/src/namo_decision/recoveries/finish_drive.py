"""The recovery `FinishDrive`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class FinishDrive(Recovery[Failure]):
    """Lets a drive that is still under way finish, so that the next decision is made at rest."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        return Attempt.retry_if(robot.follower.wait_until_stopped())
