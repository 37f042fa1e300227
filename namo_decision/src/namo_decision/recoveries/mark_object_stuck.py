"""The recovery `MarkObjectStuck`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import GraspFailure
from namo_decision.recoveries.base import Attempt, Recovery


class MarkObjectStuck(Recovery[GraspFailure]):
    """Counts the object as immovable, for later goals too, so that the next route goes elsewhere."""

    def attempt(self, failure: GraspFailure, robot: Context) -> Attempt:
        robot.layers.stuck_objects.add(failure.item)
        return Attempt.RETRY
