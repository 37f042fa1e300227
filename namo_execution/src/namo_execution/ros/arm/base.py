"""The base as the arm server steers it: poses from tf, commands on cmd_vel."""

from __future__ import annotations

from contextlib import suppress

import rospy
from geometry_msgs.msg import Twist, Vector3

from namo_core.geometry import Pose
from namo_core.ros.frames import Frames
from namo_execution.ros.arm.waiting import Waiter

STALE_S = 0.3
POSE_TIME_LIMIT_S = 10.0


class RosBase:
    def __init__(self, frames: Frames, waiter: Waiter) -> None:
        self._frames, self._waiter = frames, waiter
        self._commands = rospy.Publisher("cmd_vel", Twist, queue_size=1, tcp_nodelay=True)

    def pose(self) -> Pose:
        return self._frames.robot()[0]

    def command(self, speed: float, turn_rate: float) -> float:
        """A period of control lasts until the next pose. If that is late, the base stands until it comes."""
        start = self._stamp()
        if (rospy.Time.now() - start).to_sec() < STALE_S:
            self._commands.publish(Twist(Vector3(x=speed), Vector3(z=turn_rate)))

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
        return self._frames.robot()[1]
