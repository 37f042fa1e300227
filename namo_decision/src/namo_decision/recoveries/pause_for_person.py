"""The recovery `PauseForPerson`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery

_WAIT_S = 1.0


class PauseForPerson(Recovery[Failure]):
    """Stands still for a second. The next drive then gives way to the person as usual."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        robot.executor.wait(_WAIT_S)
        return Attempt.RETRY
