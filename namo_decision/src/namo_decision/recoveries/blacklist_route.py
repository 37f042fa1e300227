"""The recovery `BlacklistRoute`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import DriveFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistRoute(Recovery[DriveFailure]):
    """Blacklists the floor just ahead after every third failed drive, so that the next route goes round it."""

    def attempt(self, failure: DriveFailure, robot: Context) -> Attempt:
        costmap, limits = robot.costmap, robot.limits
        is_due = failure.count % limits.drives_before_rerouting == 0 and failure.count < limits.step_tries
        if not is_due or failure.route.length <= costmap.robot.radius:
            return Attempt.EXHAUSTED
        robot.layers.blacklist.add_impassable(failure.ahead)
        return Attempt.RETRY
