"""The recovery `Approach`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery


class Approach(Recovery[PlanFailure]):
    """Makes the rule drive up to the objects before it plans again, since their poses may have been rough."""

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        robot.layers.blacklist.needs_closer_look.update(item.id for item in failure.decision.blockers)
        return Attempt.RETRY
