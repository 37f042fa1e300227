"""Poses from tf, with waits that end whatever the clock does."""

from __future__ import annotations

import threading
from typing import Callable, Dict, List, Optional, Tuple

import rospy
import tf2_ros
from geometry_msgs.msg import TransformStamped
from tf2_msgs.msg import TFMessage

from namo_core.configuration.config import FrameNames
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_ros.convert import yaw_from

_RESET_S = 1.0
"""A frame whose stamps go back by more than this has seen the clock reset."""


class Frames:
    """tf2's own listener goes by /clock, and so keeps transforms that arrive just after a reset for ever."""

    def __init__(self, names: FrameNames) -> None:
        self.names = names
        self.buffer = tf2_ros.Buffer(debug=False)
        self._arrived = threading.Condition()
        self._newest: Dict[str, float] = {}
        self._listeners: List[Callable[[], None]] = []
        rospy.Subscriber("/tf", TFMessage, self._on_transforms, False, tcp_nodelay=True)
        rospy.Subscriber("/tf_static", TFMessage, self._on_transforms, True)

    def on_change(self, listener: Callable[[], None]) -> None:
        self._listeners.append(listener)

    def robot(self) -> Tuple[Pose, rospy.Time]:
        """The newest pose and its stamp."""
        transform = self.transform(self.names.base, None, 0)
        return _planar(transform), transform.header.stamp or rospy.Time.now()

    def odometry(self) -> Tuple[Pose, rospy.Time]:
        """The newest pose in the odometry frame, which never jumps, and its stamp."""
        transform = self.transform(self.names.base, None, 0, self.names.odom)
        return _planar(transform), transform.header.stamp or rospy.Time.now()

    def pose_of(self, frame: str, stamp: Optional[rospy.Time] = None, wait: float = 0.3) -> Pose:
        return _planar(self.transform(frame, stamp, wait))

    def transform(
        self, frame: str, stamp: Optional[rospy.Time] = None, wait: float = 0.3, into: Optional[str] = None
    ) -> TransformStamped:
        """From a frame into the map frame, at `stamp` or as new as there is. `wait` is in wall seconds."""
        query = (into or self.names.map, frame.lstrip("/") or self.names.map, stamp or rospy.Time())
        try:
            with self._arrived:
                self._arrived.wait_for(lambda: self.buffer.can_transform_core(*query)[0], wait)
            return self.buffer.lookup_transform_core(*query)
        except tf2_ros.TransformException as error:
            raise Unavailable(
                f"tf has no transform from {frame!r} to {query[0]!r}: {error}".strip()
            ) from None

    def _on_transforms(self, message: TFMessage, static: bool) -> None:
        with self._arrived:
            for transform in message.transforms:
                if static:
                    self.buffer.set_transform_static(transform, "namo")
                    continue
                stamp = transform.header.stamp.to_sec()
                if stamp < self._newest.get(transform.child_frame_id, 0) - _RESET_S:
                    self.buffer.clear()
                self._newest[transform.child_frame_id] = stamp
                self.buffer.set_transform(transform, "namo")
            self._arrived.notify_all()
        for listener in self._listeners:
            listener()


def _planar(message: TransformStamped) -> Pose:
    shift = message.transform.translation
    return Pose(shift.x, shift.y, yaw_from(message.transform.rotation))
