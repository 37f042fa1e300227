"""The recovery `BlacklistUnconfirmed`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import UnseenFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistUnconfirmed(Recovery[UnseenFailure]):
    """Counts an unconfirmed obstacle as a wall until it is confirmed, so that the next route avoids it."""

    def attempt(self, failure: UnseenFailure, robot: Context) -> Attempt:
        robot.layers.blacklist.add_unconfirmed(failure.cells)
        robot.rule.drop_route()
        return Attempt.RETRY
