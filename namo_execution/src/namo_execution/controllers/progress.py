"""Noticing that the base gets no nearer to its goal."""

from __future__ import annotations

import math

from namo_core.errors import BaseBlocked
from namo_core.runtime.clock import Clock, Deadline
from namo_core.values.geometry import Pose, wrap_angle

_PROGRESS_M, _PROGRESS_RAD = 0.05, 0.2
"""The base has made progress once it is so much nearer to the goal's position or to its heading."""


class GoalProgressChecker:
    """Only getting nearer counts as progress, so a base that swings to and fro is blocked too.

    `driver` names what drives the base, for the error.
    """

    def __init__(self, goal: Pose, clock: Clock, seconds: float, driver: str = "move_base") -> None:
        self._goal, self._seconds, self._driver = goal, seconds, driver
        self._deadline = Deadline(clock, seconds)
        self._least_distance = self._last_turn = math.inf

    def check(self, pose: Pose) -> None:
        """Take the robot's pose. Raises BaseBlocked if there has been no progress for `seconds` of ROS time."""
        distance = math.dist(pose.point, self._goal.point)
        turn = abs(wrap_angle(self._goal.yaw - pose.yaw))
        if distance < self._least_distance - _PROGRESS_M or turn < self._last_turn - _PROGRESS_RAD:
            self._least_distance = min(self._least_distance, distance)
            self._last_turn = turn
            self._deadline.renew()
        if self._deadline.passed():
            raise BaseBlocked(f"{self._driver} made no progress for {self._seconds:g} s")
