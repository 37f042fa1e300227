"""Time limits that survive a paused or reset clock."""

from __future__ import annotations

import logging
import math
from contextlib import contextmanager
from typing import Iterator, Protocol

from namo_core.errors import Unavailable

_FIRST_WARNING_S, _WARNING_PERIOD_S = 7.0, 30.0

_log = logging.getLogger(__name__)


class Clock(Protocol):
    """The two clocks of a node, and the pause in each of its polling loops."""

    def now(self) -> float:
        """Return ROS time in seconds. In a simulation it is 0 until the clock starts, and may pause or go back."""

    def wall(self) -> float:
        """Return wall time in seconds, which is never reset."""

    def discount(self, seconds: float) -> None:
        """Take so many seconds off `wall`, so that no time limit counts them."""

    def sleep(self) -> None:
        """Sleep for a moment, or until something has happened."""


class PausableClock:
    """A `Clock` that leaves out the time of pauses. So its `now` is good for durations, and not for stamps."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._paused_s = clock, 0.0

    def now(self) -> float:
        return self._clock.now() - self._paused_s

    def wall(self) -> float:
        return self._clock.wall()

    def discount(self, seconds: float) -> None:
        self._clock.discount(seconds)

    def sleep(self) -> None:
        self._clock.sleep()

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Leave a block out of this clock's time, and out of the wall time of the clock that it wraps."""
        now, wall = self._clock.now(), self._clock.wall()
        try:
            yield
        finally:
            self._paused_s += self._clock.now() - now
            self._clock.discount(self._clock.wall() - wall)


class Deadline:
    """A limit of `seconds` of ROS time. Jumps back, and the jump at the clock's start, do not count."""

    def __init__(self, clock: Clock, seconds: float, stall_limit: float = math.inf) -> None:
        self._clock, self._seconds, self._stall_limit = clock, seconds, stall_limit
        self._last_time = clock.now()
        self._ticked_at = clock.wall()
        self._elapsed = 0.0

    def renew(self) -> None:
        """Begin to count again from now."""
        self._advance()
        self._elapsed = 0.0

    def passed(self) -> bool:
        """Return whether the time is up. Raises Unavailable after `stall_limit` wall seconds without a tick."""
        self._advance()
        if self._clock.wall() - self._ticked_at > self._stall_limit:
            raise Unavailable(f"the clock has stood still for {self._stall_limit:g} s")
        return self._elapsed >= self._seconds

    def _advance(self) -> None:
        now = self._clock.now()
        if now == self._last_time:
            return
        if self._last_time:
            self._elapsed += max(now - self._last_time, 0)
        self._last_time, self._ticked_at = now, self._clock.wall()


class WaitLogger:
    """Logs what a wait is for, once the wait has become long by the wall clock, and then now and again."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._due = clock.wall() + _FIRST_WARNING_S

    def waiting(self, what: str) -> None:
        if self._clock.wall() > self._due:
            self._due = self._clock.wall() + _WARNING_PERIOD_S
            _log.warning("waiting for %s", what)
