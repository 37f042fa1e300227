"""The recovery `KeepWaiting`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class KeepWaiting(Recovery[Failure]):
    """Lets the robot wait again at the places where it has waited, for as long as the setting `patience` lasts."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        if not (robot.watcher.watched and robot.watcher.has_patience()):
            return Attempt.EXHAUSTED
        robot.watcher.watched.clear()
        return Attempt.RETRY
