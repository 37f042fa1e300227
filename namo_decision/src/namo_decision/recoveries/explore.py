"""The recovery `Explore`."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.values.grid import UNKNOWN, Cells
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.rules.decisions import NoRoute, Rule
from namo_decision.rules.table import make_access_rule


class Explore(Recovery[Failure]):
    """Heads for the nearest unknown floor, and moves objects to get there if need be."""

    def __init__(self) -> None:
        self._rule: Optional[Rule] = None

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap, blacklist = robot.costmap, robot.layers.blacklist
        self._rule = self._rule or make_access_rule(robot.settings, robot.goal, frontier_cells)
        decision = self._rule.decide(costmap, blacklist)
        if (
            not isinstance(decision, NoRoute)
            and costmap.snapshot.occupancy[decision.route.cell(-1)] != UNKNOWN
        ):
            # The end of the kept route has been seen meanwhile.
            self._rule.drop_route()
            decision = self._rule.decide(costmap, blacklist)
        if isinstance(decision, NoRoute):
            return Attempt.EXHAUSTED
        robot.execute(
            replace(decision, reason=f"exploring, as no way to the goal is known: {decision.reason}")
        )
        return Attempt.RETRY

    def reset(self, event: Event) -> None:
        if event is Event.COSTMAP_REBUILT:
            self._rule = None


def frontier_cells(costmap: Costmap) -> Cells:
    """Return the unknown cells in which the robot might fit, and that border on known floor or an object."""
    unexplored = costmap.free_or_unknown & ~costmap.known
    explored = costmap.static_free & ~unexplored
    beside = np.zeros_like(explored)
    beside[1:] |= explored[:-1]
    beside[:-1] |= explored[1:]
    beside[:, 1:] |= explored[:, :-1]
    beside[:, :-1] |= explored[:, 1:]
    return np.ascontiguousarray(np.argwhere(beside & unexplored))
