"""The base as we steer it ourselves: poses from tf, commands on cmd_vel."""

from __future__ import annotations

from contextlib import suppress
from typing import Optional, Tuple

import rospy
from geometry_msgs.msg import Twist, Vector3

from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_execution.ros.waiting import Waiter
from namo_ros.frames import Frames

STALE_S = 0.3
POSE_TIME_LIMIT_S = 10.0


class RosBase:
    """Its poses come from odometry, in the map as it lay at the last `anchor`: a jump must not swerve the base."""

    def __init__(self, frames: Frames, waiter: Waiter, topic: str) -> None:
        self._frames, self._waiter = frames, waiter
        self._commands = rospy.Publisher(topic, Twist, queue_size=1, tcp_nodelay=True)
        self._anchor: Optional[Pose] = None

    def anchor(self) -> None:
        """Where tf has no odometry frame, poses are the map's own."""
        try:
            self._frames.odometry()
            self._anchor = self._frames.pose_of(self._frames.names.odom, wait=0)
        except Unavailable:
            self._anchor = None

    def shift(self) -> Pose:
        """The anchored map's pose in today's."""
        if self._anchor is None:
            return Pose(0, 0)
        now = self._frames.pose_of(self._frames.names.odom, wait=0)
        return Pose(0, 0) if now == self._anchor else now.compose(self._anchor.inverse)

    def pose(self) -> Pose:
        return self._locate()[0]

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        """A period of control lasts until the next pose. If that is late, the base stands until it comes."""
        start = self._stamp()
        if (rospy.Time.now() - start).to_sec() < STALE_S:
            self._commands.publish(Twist(Vector3(x=speed, y=sideways), Vector3(z=turn_rate)))

        def has_news() -> bool:
            if (rospy.Time.now() - start).to_sec() >= STALE_S:
                self.stop()
            return self._stamp() != start

        self._waiter.until(has_news, POSE_TIME_LIMIT_S, "the robot's pose")
        return abs((self._stamp() - start).to_sec())

    def stop(self) -> None:
        with suppress(rospy.ROSException):
            self._commands.publish(Twist())

    def _stamp(self) -> rospy.Time:
        return self._locate()[1]

    def _locate(self) -> Tuple[Pose, rospy.Time]:
        if self._anchor is None:
            return self._frames.robot()
        pose, stamp = self._frames.odometry()
        return self._anchor.compose(pose), stamp
