"""The recovery `ClearBlacklist`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class ClearBlacklist(Recovery[Failure]):
    """Gives every blacklisted object and cell another chance, twice for each goal and margin.

    Failed grasps stay blacklisted.
    """

    def __init__(self) -> None:
        self._uses = 0

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        if self._uses >= robot.limits.blacklist_clearings or not robot.layers.blacklist.clear():
            return Attempt.EXHAUSTED
        self._uses += 1
        return Attempt.RETRY

    def reset(self, event: Event) -> None:
        if event is Event.COSTMAP_REBUILT:
            self._uses = 0
