"""The recovery `BlacklistNarrowPlace`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import TrackFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistNarrowPlace(Recovery[TrackFailure]):
    """Blacklists the floor that no track has reached, so that the next route goes round it."""

    def attempt(self, failure: TrackFailure, robot: Context) -> Attempt:
        robot.layers.blacklist.add_impassable(failure.ahead, is_narrow=True)
        return Attempt.RETRY
