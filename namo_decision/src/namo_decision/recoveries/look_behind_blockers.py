"""The recovery `LookBehindBlockers`."""

from __future__ import annotations

from namo_core.skills.registry import skills_for
from namo_decision.context import Context
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery


class LookBehindBlockers(Recovery[PlanFailure]):
    """Goes to see the floor that the objects hide, unless the robot has done so before it asked for a plan."""

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        blockers = [
            item
            for item in failure.decision.blockers
            if not all(skill.needs_view for skill in skills_for(item, robot.costmap.robot))
        ]
        return Attempt.retry_if(robot.relocator.look_behind(robot.costmap, blockers))
