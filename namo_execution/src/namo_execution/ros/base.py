"""The base as we steer it ourselves: poses from tf, commands on cmd_vel."""

from __future__ import annotations

from contextlib import suppress
from typing import Callable, Optional, Tuple

import rospy
from geometry_msgs.msg import Twist, Vector3

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_execution.pacing import Pacer
from namo_execution.ros.waiting import Waiter
from namo_ros.frames import Frames


class RosBase:
    """Its poses come from odometry, in the map as it lay at the last `anchor`: a jump must not swerve the base.

    It is the `Link` of its `Pacer`.
    """

    def __init__(self, config: Config, frames: Frames, waiter: Waiter) -> None:
        self._frames, self._waiter, self._most_lag = frames, waiter, config.timeouts.sensors
        self._commands = rospy.Publisher(config.topics.cmd_vel, Twist, queue_size=1, tcp_nodelay=True)
        self._pacer = Pacer(self, self._most_lag)
        self._anchor: Optional[Pose] = None
        self._shift = Pose(0, 0)

    def anchor(self) -> None:
        """Begin a step. Where tf has no odometry frame, poses are the map's own."""
        self._pacer, self._shift = Pacer(self, self._most_lag), Pose(0, 0)
        try:
            self._frames.odometry()
            self._anchor = self._frames.pose_of(self._frames.names.odom, wait=0)
        except Unavailable:
            self._anchor = None

    def shift(self) -> Pose:
        """Return the anchored map's pose in today's, as it was last known."""
        if self._anchor is not None:
            with suppress(Unavailable):  # tf is empty for a moment after the clock was reset.
                now = self._frames.pose_of(self._frames.names.odom, wait=0)
                self._shift = Pose(0, 0) if now == self._anchor else now.compose(self._anchor.inverse)
        return self._shift

    def pose(self) -> Pose:
        return self._locate()[0]

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        return self._pacer.command(speed, turn_rate, sideways)

    def stop(self) -> None:
        with suppress(rospy.ROSException):
            self._commands.publish(Twist())

    def now(self) -> float:
        return float(rospy.get_time())

    def pose_time(self) -> float:
        return float(self._locate()[1].to_sec())

    def send(self, speed: float, turn_rate: float, sideways: float) -> None:
        self._commands.publish(Twist(Vector3(x=speed, y=sideways), Vector3(z=turn_rate)))

    def wait_until(self, done: Callable[[], bool], limit: float, what: str) -> None:
        self._waiter.until(done, limit, what)

    def _locate(self) -> Tuple[Pose, rospy.Time]:
        try:
            if self._anchor is None:
                return self._frames.robot()
            pose, stamp = self._frames.odometry()
        except Unavailable:
            self._pacer.clock.check()  # If a reset of the clock has emptied tf, this names the cause.
            raise
        return self._anchor.compose(pose), stamp
