"""The recovery `DecideAnew`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class DecideAnew(Recovery[Failure]):
    """Decides anew on a fresh map. It counts against no limit, since the operator has caused the stop."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        robot.progress.restart()
        return Attempt.RETRY
