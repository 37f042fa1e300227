"""The mapping service's `Environment`, made of ROS time, tf and two topics."""

from __future__ import annotations

import time
from typing import Callable, Tuple

import rospy
from namo_msgs.msg import Heartbeat
from std_msgs.msg import String

from namo_core.configuration.config import Config
from namo_core.values.geometry import Pose
from namo_mapping.geometry.shapes import Floats
from namo_mapping.geometry.transforms import matrix_of, transform_numbers
from namo_mapping.sources.stamps import SECOND, Stamp, nanoseconds
from namo_ros.clock import HEARTBEATS, Deadline
from namo_ros.frames import Frames
from namo_ros.topics import MAPPING_WARNINGS

_FRAME_PERIOD = SECOND // 5
"""The embedded simulator may run this far ahead of the data that has been mapped."""


def locate(frames: Frames, frame: str, stamp: Stamp, wait: float) -> Floats:
    """Return a frame's 4 x 4 pose in the map."""
    return matrix_of(*transform_numbers(frames.transform(frame, rospy.Time(0, stamp), wait).transform))


class RosEnvironment:
    """Implements `namo_mapping.environment.Environment`, which describes each method."""

    def __init__(self, config: Config, frames: Frames) -> None:
        self._timeouts, self._frames = config.timeouts, frames
        self._warnings = rospy.Publisher(MAPPING_WARNINGS, String, queue_size=1)
        self._heartbeats = rospy.Publisher(HEARTBEATS, Heartbeat, queue_size=5, tcp_nodelay=True)

    def now(self) -> Stamp:
        return nanoseconds(rospy.Time.now())

    def wall_time(self) -> float:
        return time.monotonic()

    def start_sensor_timeout(self) -> Callable[[], bool]:
        deadline = Deadline(self._timeouts.sensors, self._timeouts.clock)
        return lambda: rospy.is_shutdown() or deadline.passed()

    def locate(self, frame: str, stamp: Stamp, wait: float) -> Floats:
        return locate(self._frames, frame, stamp, wait)

    def robot_pose(self) -> Tuple[Pose, Stamp]:
        pose, stamp = self._frames.robot()
        return pose, nanoseconds(stamp)

    def report_fresh(self, stamp: Stamp) -> None:
        if not rospy.is_shutdown():
            self._heartbeats.publish("mapping", rospy.Time(0, stamp + _FRAME_PERIOD), False)

    def report_warning(self, text: str) -> None:
        self._warnings.publish(text)
