"""The recovery `WaitForLingeringPerson`."""

from __future__ import annotations

import numpy as np

from namo_decision.context import Context
from namo_decision.control.obstacle_watcher import except_near
from namo_decision.failures import Failure
from namo_decision.recoveries.base import Attempt, Recovery


class WaitForLingeringPerson(Recovery[Failure]):
    """Waits near someone who stayed in the way for so long that they were marked as a static obstacle."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap, watcher, people = robot.costmap, robot.watcher, robot.layers.dynamic_obstacles
        if not watcher.has_patience():
            return Attempt.EXHAUSTED
        cells = np.argwhere(except_near(costmap, people.marked_static(costmap.snapshot), watcher.watched))
        if not len(cells):
            return Attempt.EXHAUSTED
        place = costmap.grid.center(cells[np.square(cells - costmap.start).sum(axis=1).argmin()])
        watcher.wait_at(costmap, place, lambda _: not people.is_marked_static(place))
        if watcher.waited_in_vain_at is None:
            robot.layers.blacklist.clear()  # The person may be why those entries were made.
        robot.progress.restart()
        return Attempt.RETRY
