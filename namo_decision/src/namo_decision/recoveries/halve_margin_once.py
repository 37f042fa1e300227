"""The recovery `HalveMarginOnce`."""

from __future__ import annotations

from typing import Set

from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery


class HalveMarginOnce(Recovery[PlanFailure]):
    """Halves the safety margin for one more plan, once for each object."""

    def __init__(self) -> None:
        self._tried: Set[str] = set()

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        ids = {item.id for item in failure.decision.blockers}
        if robot.layers.inflation.is_reduced or ids <= self._tried:
            return Attempt.EXHAUSTED
        self._tried |= ids
        return Attempt.retry_if(robot.layers.inflation.reduce())

    def reset(self, event: Event) -> None:
        if event is Event.NEW_GOAL:
            self._tried.clear()
