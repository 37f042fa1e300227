"""The recovery `GoToViewpoint`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import UnseenFailure
from namo_decision.recoveries.base import Attempt, Recovery


class GoToViewpoint(Recovery[UnseenFailure]):
    """Drives to a place from which the unknown cells should be in sight."""

    def attempt(self, failure: UnseenFailure, robot: Context) -> Attempt:
        return Attempt.retry_if(
            robot.sensing.go_to_viewpoint(robot.costmap, failure.cells, "over which the route leads")
        )
