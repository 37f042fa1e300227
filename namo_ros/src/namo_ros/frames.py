"""Poses from tf, with waits that end whatever the clock does."""

from __future__ import annotations

import math
import threading
import time
from collections import Counter
from typing import Callable, Dict, List, Optional, Tuple

import rospy
import tf2_ros
from geometry_msgs.msg import TransformStamped
from tf2_msgs.msg import TFMessage

from namo_core.configuration.config import Config
from namo_core.configuration.sections import FrameNames, Timeouts
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_ros.messages.standard import yaw_from

_RESET_S = 1.0
"""A clock that goes back by more than this has been reset."""
_AFTER_RESET_S = 3.0
"""For so long after a reset, in wall time, transforms from before it may still arrive."""
_CLASHES_BEFORE_WARNING = 10


class Frames:
    """A tf listener that survives a reset of the clock. tf2's own keeps transforms from before a reset for ever.

    Localisation's correction, map -> odom, often comes late. Then its newest is used, for up to `patience` seconds.
    With `complains`, it logs a frame that two nodes seem to publish.
    """

    def __init__(
        self, names: FrameNames, patience: float = Timeouts().correction, complains: bool = False
    ) -> None:
        self.names, self._patience, self._complains = names, patience, complains
        self.buffer = tf2_ros.Buffer(debug=False)
        self._arrived = threading.Condition()
        self._newest: Dict[str, TransformStamped] = {}
        self._clashes: Counter[str] = Counter()
        self._clock, self._reset_at = 0.0, -math.inf
        self._listeners: List[Callable[[], None]] = []
        rospy.Subscriber("/tf", TFMessage, self._on_transforms, False, tcp_nodelay=True)
        rospy.Subscriber("/tf_static", TFMessage, self._on_transforms, True)

    @classmethod
    def of(cls, config: Config, complains: bool = False) -> Frames:
        return cls(config.frames, config.timeouts.correction, complains)

    def on_change(self, listener: Callable[[], None]) -> None:
        """Have `listener` called, in tf's thread, after each message."""
        self._listeners.append(listener)

    def robot(self) -> Tuple[Pose, rospy.Time]:
        """Return the robot's newest pose in the map, and its stamp."""
        transform = self.transform(self.names.base, None, 0)
        return _planar(transform), transform.header.stamp or rospy.Time.now()

    def odometry(self) -> Tuple[Pose, rospy.Time]:
        """Return the robot's newest pose in the odometry frame, which never jumps, and its stamp."""
        transform = self.transform(self.names.base, None, 0, self.names.odom)
        return _planar(transform), transform.header.stamp or rospy.Time.now()

    def pose_of(self, frame: str, stamp: Optional[rospy.Time] = None, wait: float = 0.3) -> Pose:
        """Return the planar pose of a frame in the map, as `transform` finds it."""
        return _planar(self.transform(frame, stamp, wait))

    def transform(
        self, frame: str, stamp: Optional[rospy.Time] = None, wait: float = 0.3, into: Optional[str] = None
    ) -> TransformStamped:
        """Return the transform from a frame into the map frame, at `stamp` or else the newest. Raises Unavailable.

        `wait` is in wall seconds, and `into` names another frame than the map's.
        """
        query = (into or self.names.map, frame.lstrip("/") or self.names.map, stamp or rospy.Time())
        try:
            with self._arrived:
                self._arrived.wait_for(
                    lambda: self._late_correction(*query) or self.buffer.can_transform_core(*query)[0], wait
                )
                late = self._late_correction(*query)
                return self._corrected(late, *query) if late else self.buffer.lookup_transform_core(*query)
        except tf2_ros.TransformException as error:
            raise Unavailable(
                f"tf has no transform from {frame!r} to {query[0]!r}: {error}".strip()
            ) from None

    def _late_correction(self, into: str, frame: str, stamp: rospy.Time) -> Optional[TransformStamped]:
        """Return the newest correction if it is late, that is, if odometry has the frame's pose for a later time."""
        link = self._newest.get(self.names.odom)
        if (
            link is None
            or into != self.names.map
            or not self.buffer.can_transform_core(self.names.odom, frame, stamp)[0]
        ):
            return None
        stamp = stamp or self.buffer.lookup_transform_core(self.names.odom, frame, stamp).header.stamp
        return link if stamp > link.header.stamp else None

    def _corrected(
        self, link: TransformStamped, into: str, frame: str, stamp: rospy.Time
    ) -> TransformStamped:
        odom = self.names.odom
        stamp = stamp or self.buffer.lookup_transform_core(odom, frame, stamp).header.stamp
        age = (stamp - link.header.stamp).to_sec()
        if age > self._patience:
            limit = f"timeouts/correction is {self._patience:g}"
            raise Unavailable(
                f"localisation has stopped: tf's {into} -> {odom} is {age:.1f} s old, and {limit}"
            )
        transform = self.buffer.lookup_transform_full_core(into, link.header.stamp, frame, stamp, odom)
        transform.header.stamp = stamp
        return transform

    def _on_transforms(self, message: TFMessage, static: bool) -> None:
        with self._arrived:
            now = rospy.get_time()
            if now < self._clock - _RESET_S:
                self.buffer.clear()
                self._newest, self._reset_at = {}, time.monotonic()
            self._clock = now
            for link in message.transforms:
                if static:
                    self.buffer.set_transform_static(link, "namo")
                elif self._is_newer(link):
                    self._newest[link.child_frame_id.lstrip("/")] = link
                    self.buffer.set_transform(link, "namo")
            self._arrived.notify_all()
        for listener in self._listeners:
            listener()

    def _is_newer(self, link: TransformStamped) -> bool:
        """Return whether a transform is newer than its frame's last. tf2 would log two lines for each that is not."""
        frame, stamp = link.child_frame_id.lstrip("/"), link.header.stamp
        if time.monotonic() - self._reset_at < _AFTER_RESET_S and stamp.to_sec() > self._clock + _RESET_S:
            return False
        last = self._newest.get(frame)
        if last is None or stamp > last.header.stamp:
            return True
        if stamp < last.header.stamp or link.transform != last.transform:
            self._clashes[frame] += 1
            if self._clashes[frame] == _CLASHES_BEFORE_WARNING and self._complains:
                rospy.logwarn(
                    "tf: the frame %r comes twice, or out of order; do two nodes publish it?", frame
                )
        return False


def _planar(message: TransformStamped) -> Pose:
    shift = message.transform.translation
    return Pose(shift.x, shift.y, yaw_from(message.transform.rotation))
