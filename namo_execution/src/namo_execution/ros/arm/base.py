"""The base as the arm server steers it: poses from tf, commands on cmd_vel."""

from __future__ import annotations

from contextlib import suppress

import rospy
from geometry_msgs.msg import Twist, Vector3

from namo_core.geometry import Pose
from namo_core.ros.frames import Frames
from namo_execution.ros.arm.waiting import Waiter

POSE_TIME_LIMIT_S = 1.0


class RosBase:
    def __init__(self, frames: Frames, waiter: Waiter) -> None:
        self._frames, self._waiter = frames, waiter
        self._commands = rospy.Publisher("cmd_vel", Twist, queue_size=1, tcp_nodelay=True)

    def pose(self) -> Pose:
        return self._frames.robot()[0]

    def command(self, speed: float, turn_rate: float) -> float:
        """A period of control lasts until the next pose, so the base never drives blind for long."""
        start = self._stamp()
        self._commands.publish(Twist(Vector3(x=speed), Vector3(z=turn_rate)))
        self._waiter.until(lambda: self._stamp() != start, POSE_TIME_LIMIT_S, "the robot's pose")
        return abs((self._stamp() - start).to_sec())

    def stop(self) -> None:
        with suppress(rospy.ROSException):
            self._commands.publish(Twist())

    def _stamp(self) -> rospy.Time:
        return self._frames.robot()[1]
