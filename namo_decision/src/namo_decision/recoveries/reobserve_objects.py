"""The recovery `ReobserveObjects`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class ReobserveObjects(Recovery[Failure]):
    """Counts the places of objects that were last seen before this goal as unknown, until they come into sight."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        if not robot.layers.old_objects.hide(robot.task.robot.fov):
            return Attempt.EXHAUSTED
        robot.notify(Event.COSTMAP_REBUILT)
        return Attempt.RETRY
