"""Watching the floor ahead of an object while it is pushed."""

from __future__ import annotations

import math

from namo_core.skills.execution import SkillExecutor
from namo_core.skills.push.lanes import Lane, lane_of, travel_to_objects, travel_to_unknown, travel_to_walls
from namo_core.values.geometry import Pose

WATCH_STEP = 0.1
"""The most that an object is pushed between two looks at the map, in metres."""


class PushMonitor:
    """Stops a push before the object meets something, or goes too far over floor that no sensor has seen.

    An object hides the floor right behind it from every side, so a push may cross `max_unseen_push` metres unseen.
    """

    def __init__(self, executor: SkillExecutor, lane: Lane, to: Pose) -> None:
        self._executor, self._lane, self._length = executor, lane, lane.along(to)
        self._pushed_m = self._unseen_m = 0.0
        self._seen_ahead_m = math.inf

    def is_clear(self) -> bool:
        """Return whether the next `WATCH_STEP` of the push may go ahead."""
        costmap, start = self._executor.current_costmap(), self._lane
        item = costmap.snapshot.object_named(start.item.id)
        if item is None:
            return False
        pushed_m = start.along(item.pose)
        self._unseen_m += max(pushed_m - self._pushed_m - self._seen_ahead_m, 0)
        self._pushed_m = pushed_m
        ahead = min(self._length - pushed_m, 1.1 * WATCH_STEP) - 1e-3
        if ahead <= 0:
            return True
        lane = lane_of(item, start.side)
        if travel_to_walls(costmap, lane, ahead) < ahead or any(travel_to_objects(costmap, lane, ahead)):
            return False
        seen_m = travel_to_unknown(costmap, lane, ahead)
        if seen_m >= ahead:
            self._seen_ahead_m = math.inf
            return True
        self._seen_ahead_m = seen_m
        return self._unseen_m + ahead - seen_m <= self._executor.settings.max_unseen_push
