"""The recovery `BlacklistObjects`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistObjects(Recovery[PlanFailure]):
    """Blacklists the objects that had no plan, so that the next route goes elsewhere."""

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        robot.layers.blacklist.add_objects(robot.costmap, failure.decision.blockers)
        robot.planner.give_up(failure.decision.blockers)
        return Attempt.RETRY
