"""The base through ROS: poses from tf, and commands on cmd_vel."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable

import rospy
from geometry_msgs.msg import Twist, Vector3

from namo_core.configuration.config import Config
from namo_core.values.geometry import Pose
from namo_execution.controllers.odometry_base import OdometryBase, TimedPose
from namo_execution.controllers.steering import VelocityLimits
from namo_execution.waiting import Waiter
from namo_ros.frames import Frames


def cmd_vel_base(config: Config, frames: Frames, waiter: Waiter) -> OdometryBase:
    connection = _Connection(config.topics.cmd_vel, frames, waiter)
    return OdometryBase(connection, VelocityLimits.of(config.drive), config.timeouts.sensors)


class _Connection:
    def __init__(self, topic: str, frames: Frames, waiter: Waiter) -> None:
        self._frames, self._waiter = frames, waiter
        self._commands = rospy.Publisher(topic, Twist, queue_size=1, tcp_nodelay=True)

    def now(self) -> float:
        return self._waiter.clock.now()

    def pose_in_map(self) -> TimedPose:
        pose, stamp = self._frames.robot()
        return pose, stamp.to_sec()

    def pose_in_odometry(self) -> TimedPose:
        pose, stamp = self._frames.odometry()
        return pose, stamp.to_sec()

    def odometry_origin(self) -> Pose:
        return self._frames.pose_of(self._frames.names.odom, wait=0)

    def send(self, speed: float, turn_rate: float, sideways: float) -> None:
        with suppress(rospy.ROSException):  # The topic closes when the node shuts down.
            self._commands.publish(Twist(Vector3(x=speed, y=sideways), Vector3(z=turn_rate)))

    def wait_until(self, done: Callable[[], bool], limit: float, what: str) -> None:
        self._waiter.until(done, limit, what)
