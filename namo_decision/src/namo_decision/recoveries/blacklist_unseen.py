"""The recovery `BlacklistUnseen`."""

from __future__ import annotations

from namo_core.values.grid import Cell
from namo_decision.context import Context
from namo_decision.failures import UnseenFailure
from namo_decision.recoveries.base import Attempt, Recovery


class BlacklistUnseen(Recovery[UnseenFailure]):
    """Counts the unknown cells as obstacles until they are seen, so that the next route avoids them."""

    def attempt(self, failure: UnseenFailure, robot: Context) -> Attempt:
        for cell in failure.cells.tolist():
            robot.layers.blacklist.add_unseen(robot.costmap, Cell(*cell))
        return Attempt.RETRY
