"""Following the object that execution pushes, and telling it what is seen."""

from __future__ import annotations

from typing import Optional

import rospy
from namo_msgs import msg

from namo_core.values.objects import Glimpse, MapObject
from namo_mapping.ros.hub import Hub
from namo_mapping.tracking.pushed_object_tracker import PushedObjectTracker
from namo_ros import convert
from namo_ros.node import every

_POLL_S = 0.02
_GLIMPSE_PERIOD_S = 0.19


class Pushes:
    """Our own pipeline follows the object in its readings. For the user's layers or mapper, their list is read."""

    def __init__(self, hub: Hub) -> None:
        self._hub = hub
        self._item: Optional[MapObject] = None
        self._tracker: Optional[PushedObjectTracker] = None
        self._polled_at = 0.0
        self._glimpses = rospy.Publisher("namo/push/glimpse", msg.Glimpse, queue_size=5, tcp_nodelay=True)
        self._reads_list = hub.mapper is None or hub.config.mapper == "layers"
        rospy.Subscriber("namo/push/state", msg.PushState, hub.guarded(self._on_state), tcp_nodelay=True)
        if self._reads_list:
            every(_POLL_S, hub.guarded(self._poll))

    def _on_state(self, state: msg.PushState) -> None:
        hub, mapper = self._hub, self._hub.mapper
        item = convert.object_from(state.object, hub.classes) if state.object.id else None
        with hub.update(None) as layers:
            before, self._item, self._tracker = self._item, item if state.active else None, None
            if self._reads_list and before and item and not state.active:
                if mapper and item.pose != before.pose:
                    mapper.vacate(before)
                layers.detect([item])
            elif mapper and not self._reads_list:
                # The state is latched: with no push under way it is old news, perhaps from before a restart.
                mapper.end_push(item if before and item and before.id == item.id else None)
                if self._item:
                    mapper.begin_push(self._item, self._tell)

    def _poll(self) -> None:
        now = rospy.get_time()
        if self._item is None or abs(now - self._polled_at) < _GLIMPSE_PERIOD_S:
            return
        self._polled_at, robot = now, self._hub.frames.robot()[0]
        with self._hub.update(None) as layers:
            for item in (item for item in layers.objects if self._item and item.id == self._item.id):
                self._tracker = self._tracker or PushedObjectTracker(item, robot, robot)
                glimpse = self._tracker.add_detection(item, now, robot, robot)
                if glimpse:
                    self._tell(glimpse)

    def _tell(self, glimpse: Glimpse) -> None:
        if self._item:
            stamp, pose = rospy.Time.from_sec(glimpse.time), convert.pose_msg(glimpse.pose)
            self._glimpses.publish(stamp, self._item.id, pose, glimpse.advance)
