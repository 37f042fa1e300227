"""The limits under which every controller drives the base, whatever the ROS clock and the sensors say."""

from __future__ import annotations

import math
import time
from typing import Callable

from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose

_WALL_TIME_FACTOR = 8.0
"""A motion may take so many times its own time limit by the wall clock, since a simulation may run slowly."""
_SHORTFALL_M, _SHORTFALL_SHARE = 0.3, 0.25
"""Odometry may count less than the base was asked for, by so many metres and this share of what it has counted."""
_CLOCK_JITTER_S = 0.05


class MotionFailed(StepFailed):
    """The base did not move as it was asked to."""


class ForwardClock:
    """Wraps a clock. Reading it raises StepFailed once after each jump back in time."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now, self._latest = now, -math.inf

    def now(self) -> float:
        self.check()
        return self._latest

    def check(self) -> None:
        """Raise StepFailed if the clock has gone back since it was last read."""
        now = self._now()
        back = self._latest - now
        if back > _CLOCK_JITTER_S:
            self._latest = now
            raise StepFailed(f"the base was stopped, because the clock went back by {back:.1f} s")
        self._latest = max(now, self._latest)


class MotionLimit:
    """Ends one motion that has gone too far or taken too long, by odometry and the wall clock alone.

    The motion starts at the pose `start`, and needs at most `metres` and `seconds`. `failure` begins each message.
    """

    def __init__(self, start: Pose, metres: float, seconds: float, failure: str) -> None:
        self._start = self._last = start.point
        self._metres, self._wall_s, self._failure = metres, _WALL_TIME_FACTOR * seconds, failure
        self._began = time.monotonic()
        self._asked = self._counted = 0.0

    def check(self, pose: Pose, asked: float) -> None:
        """Raise MotionFailed at a limit. The base is at `pose`, and was asked for `asked` metres since last time."""
        self._asked += abs(asked)
        self._counted += math.dist(self._last, pose.point)
        self._last = pose.point
        if math.dist(self._start, pose.point) > self._metres:
            cause = f"it has driven further than the {self._metres:.2f} m that it needs"
        elif self._asked > (1 + _SHORTFALL_SHARE) * self._counted + _SHORTFALL_M:
            cause = f"it was asked for {self._asked:.2f} m, and odometry has counted {self._counted:.2f} m"
        elif time.monotonic() - self._began > self._wall_s:
            cause = f"{self._wall_s:.0f} s have passed by the wall clock"
        else:
            return
        raise MotionFailed(f"{self._failure}: {cause}")
