"""The recovery `ReobserveWalls`."""

from __future__ import annotations

from typing import List, Optional

from namo_core.values.extent import regridded
from namo_core.values.geometry import Point
from namo_core.values.grid import OCCUPIED
from namo_decision.context import Context
from namo_decision.control.obstacle_watcher import WATCH_PERIOD_S, except_near, first_in_the_way
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.reporting import place_text


class ReobserveWalls(Recovery[Failure]):
    """Looks again at the walls that close the route, since a door may have opened.

    Once `patience` has run out, only the walls that were in the map before this goal began still get their look.
    """

    def __init__(self) -> None:
        self._has_marked_stale = False
        self._looked_at: List[Point] = []

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap, watcher = robot.costmap, robot.watcher
        if not watcher.may_wait:
            return Attempt.EXHAUSTED
        if not self._has_marked_stale:
            self._has_marked_stale = True
            robot.map.mark_stale()
            robot.executor.wait(WATCH_PERIOD_S)
        else:
            place = self._next_wall(robot)
            if place is None:
                return Attempt.EXHAUSTED
            robot.reporter.announce(costmap, f"looking again at the obstacle at {place_text(place)}")
            if watcher.approach(costmap, place):
                self._looked_at.append(place)
                robot.executor.wait(2 * WATCH_PERIOD_S)
        robot.progress.restart()
        return Attempt.RETRY

    def reset(self, event: Event) -> None:
        if event is Event.NEW_GOAL:
            self._has_marked_stale, self._looked_at = False, []

    def _next_wall(self, robot: Context) -> Optional[Point]:
        """Return the place on a stale wall through which the shortest route would lead, or None."""
        costmap, first, stale = robot.costmap, robot.first_snapshot, robot.costmap.snapshot.stale
        if stale is None or first is None:
            return None
        if not robot.watcher.has_patience():
            stale = stale & regridded(first.occupancy == OCCUPIED, first.grid, costmap.grid)
        return first_in_the_way(costmap, except_near(costmap, stale, self._looked_at), robot.goal_cells)
