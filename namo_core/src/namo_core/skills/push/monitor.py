"""Watching the floor ahead of an object while it is pushed, and choosing where the push ends."""

from __future__ import annotations

import math

from namo_core.costmap.base_cells import keeps_clear
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.skills.execution import SkillExecutor
from namo_core.skills.push.lanes import Lane, lane_of, travel_to_objects, travel_to_unknown, travel_to_walls
from namo_core.skills.push.passing import can_get_beside, has_unknown_beside
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject

WATCH_STEP = 0.1
"""The most that an object is pushed between two looks at the map, in metres."""
_LONGEST_EXTENSION_M = 2.0
"""A push goes at most so much further than planned."""


class PushMonitor:
    """Stops a push before the object meets something, and where it has gone far enough.

    An object hides the floor behind it. After `max_unseen_push` metres over such floor, the push ends so that the robot
    can go and look. Where the robot could not get round the object, as in a doorway, that would show nothing, and the
    push goes on. For the same reason it goes past its planned end if walls turn up there that the plan did not know.
    """

    def __init__(self, executor: SkillExecutor, lane: Lane, to: Pose) -> None:
        self._executor, self._lane, self._planned_m = executor, lane, lane.along(to)
        self.longest_m = self._planned_m + self._room_to_extend(lane.item.at(to))
        """The length of the push if nothing ends it sooner."""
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
        ahead = min(self.longest_m - pushed_m, 1.1 * WATCH_STEP) - 1e-3
        if ahead <= 0:
            return True
        lane = lane_of(item, start.side)
        if travel_to_walls(costmap, lane, ahead) < ahead or any(travel_to_objects(costmap, lane, ahead)):
            return False
        seen_m = travel_to_unknown(costmap, lane, ahead)
        self._seen_ahead_m = seen_m if seen_m < ahead else math.inf
        unseen_limit = self._executor.settings.max_unseen_push
        is_due_to_look = seen_m < ahead and self._unseen_m + ahead - seen_m > unseen_limit
        if is_due_to_look and not unseen_limit:
            return False
        return not ((is_due_to_look or pushed_m >= self._planned_m) and self._may_end(costmap, item))

    def _may_end(self, costmap: Costmap, item: MapObject) -> bool:
        """Return whether the object may stay where it is, and the robot has had room to pass for the last step."""
        planned_on, side = self._executor.planned_on, self._lane.side
        costmap = make_costmap(costmap.snapshot, planned_on.robot, planned_on)
        step_before = item.at(lane_of(item, side).pose_after(-WATCH_STEP))
        return self._keeps_clear(item) and can_get_beside(costmap, step_before, side)

    def _room_to_extend(self, placed: MapObject) -> float:
        """Return how much further the push may go, which is 0 unless the plan counts on unknown floor to pass on.

        An approved push is never extended: the robot asks for a second one.
        """
        costmap, side = self._executor.planned_on, self._lane.side
        if self._executor.is_approved or not (
            has_unknown_beside(costmap, placed) and can_get_beside(costmap, placed, side)
        ):
            return 0.0
        lane = lane_of(placed, side)
        room = travel_to_walls(costmap, lane, _LONGEST_EXTENSION_M)
        room = min([room, *(metres for metres, _ in travel_to_objects(costmap, lane, room))])
        return room if self._keeps_clear(placed.at(lane.pose_after(room))) else 0.0

    def _keeps_clear(self, item: MapObject) -> bool:
        return keeps_clear(item, self._executor.keep_clear, self._executor.planned_on.robot.margin)
