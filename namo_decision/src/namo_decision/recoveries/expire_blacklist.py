"""The recovery `ExpireBlacklist`."""

from __future__ import annotations

from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery

_NEW_FLOOR_M2 = 10.0


class ExpireBlacklist(Recovery[Failure]):
    """Gives the objects that had no plan another chance, if enough new floor has been mapped since."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        return Attempt.retry_if(robot.layers.blacklist.expire_if_map_grew(robot.costmap, _NEW_FLOOR_M2))
