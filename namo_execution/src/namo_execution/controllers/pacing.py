"""Sending velocity commands at the pace at which the robot's poses arrive."""

from __future__ import annotations

import logging
import time
from typing import Callable, Optional, Protocol

from namo_execution.controllers.limits import ForwardClock

_PROMPT_S = 0.3
"""The controllers are stable with a pose of this age. With an older one, the base is slowed in proportion."""
_SILENT_S, _SILENT_WALL_S = 0.3, 1.0
"""The base is stopped when no new pose has come for so long, by the ROS clock or by the wall clock."""
_POSE_TIME_LIMIT_S = 10.0

_log = logging.getLogger(__name__)


class Link(Protocol):
    """The connection to the base. Times are seconds of the ROS clock."""

    def now(self) -> float: ...

    def pose_time(self) -> float:
        """Return the stamp of the newest pose."""

    def send(self, speed: float, turn_rate: float, sideways: float) -> None: ...

    def wait_until(self, done: Callable[[], bool], limit: float, what: str) -> None:
        """Poll `done`. Raises StepFailed after `limit` seconds."""


class Pacer:
    """Lets each command act until the next pose comes, and no longer. A pose may be up to `most_lag` seconds old."""

    def __init__(self, link: Link, most_lag: float) -> None:
        self._link, self._most_lag, self.clock = link, most_lag, ForwardClock(link.now)

    def command(self, speed: float, turn_rate: float, sideways: float) -> float:
        """Drive for one period, and return the seconds at the given velocity that this amounted to.

        Time in which the base was slowed counts in part, and time in which it was stopped does not count.
        """
        lag = self._lag()
        if lag > self._most_lag:
            self._await_fresh_pose(lag)
            return 0.0
        share = _PROMPT_S / max(lag, _PROMPT_S)
        self._link.send(share * speed, share * turn_rate, share * sideways)
        return share * self._await_next_pose()

    def _lag(self) -> float:
        return self.clock.now() - self._link.pose_time()

    def _await_fresh_pose(self, lag: float) -> None:
        self._link.send(0.0, 0.0, 0.0)
        what = f"a pose that is at most {self._most_lag:g} s old (timeouts/sensors); the newest was {lag:.1f} s old"
        _log.warning("the base waits for %s", what)
        self._link.wait_until(lambda: self._lag() <= self._most_lag, _POSE_TIME_LIMIT_S, what)

    def _await_next_pose(self) -> float:
        """Return the seconds for which the last command was left to act."""
        began, began_by_wall, stamp = self.clock.now(), time.monotonic(), self._link.pose_time()
        stopped: Optional[float] = None

        def has_come() -> bool:
            nonlocal stopped
            now = self.clock.now()
            if self._link.pose_time() != stamp:
                return True
            if stopped is None and (
                now - began >= _SILENT_S or time.monotonic() - began_by_wall >= _SILENT_WALL_S
            ):
                self._link.send(0.0, 0.0, 0.0)
                stopped = now
            return False

        self._link.wait_until(has_come, _POSE_TIME_LIMIT_S, "the robot's pose")
        return (self.clock.now() if stopped is None else stopped) - began
