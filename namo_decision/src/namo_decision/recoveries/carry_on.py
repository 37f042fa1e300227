"""The recovery `CarryOn`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class CarryOn(Recovery[Failure]):
    """Decides anew without the step that failed. The progress checker ends the run if that leads nowhere."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        return Attempt.RETRY
