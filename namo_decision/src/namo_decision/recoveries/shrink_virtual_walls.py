"""The recovery `ShrinkVirtualWalls`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class ShrinkVirtualWalls(Recovery[Failure]):
    """Shortens the virtual walls to the parts that the robot has touched, in case the rest closes a real gap."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        if not robot.layers.virtual_walls.drop_extrapolation():
            return Attempt.EXHAUSTED
        robot.notify(Event.COSTMAP_REBUILT)
        return Attempt.RETRY
