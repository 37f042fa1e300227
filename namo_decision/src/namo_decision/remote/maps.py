"""The outer loop's map source: fresh snapshots from the mapping node."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, Optional

from namo_core.configuration.sections import Timeouts
from namo_core.errors import InputError, Unavailable
from namo_core.runtime.action_client import Check
from namo_core.runtime.clock import Clock, WaitLogger
from namo_core.values.extent import padded
from namo_core.values.geometry import Point
from namo_core.values.snapshot import Snapshot

_ARM_LAG_S = 2.0
"""How long the arm's state may lag behind the result of its action, in wall seconds."""
_INSTANT_S = 1e-3
_RESET_S = 1.0
"""A clock that has gone back by more than this has been reset."""


class RemoteMaps:
    """Returns only snapshots that are within `timeouts/sensors` of now, and newer than the last step.

    `fetch` returns a snapshot of data from a ROS time or later, or raises Unavailable.
    """

    def __init__(
        self,
        timeouts: Timeouts,
        clock: Clock,
        check: Check,
        fetch: Callable[[float], Snapshot],
        mark_stale: Callable[[], None],
    ) -> None:
        self._timeouts, self._clock, self._check = timeouts, clock, check
        self._fetch, self._mark_stale = fetch, mark_stale
        self._patience = timeouts.start
        self._changed_at = 0.0
        self._expects_load: Optional[bool] = None
        self._on_stall: Optional[Callable[[], None]] = None
        self.last: Optional[Snapshot] = None
        self.goal: Optional[Point] = None
        """The point out to which a map with no fence is padded."""
        self.warning = ""
        """The newest reason for which mapping keeps leaving out some of its input."""

    def snapshot(self) -> Snapshot:
        """Wait for a fresh snapshot. Raises Unavailable after `timeouts/server`, or `start` for the first one."""
        clock = self._clock
        started, ros_time, logger = clock.wall(), clock.now(), WaitLogger(clock)
        while True:
            self._check()
            try:
                snapshot = self._fetch(self._oldest_allowed())
            except Unavailable as error:
                if self._on_stall:
                    self._on_stall()
                logger.waiting(f"a fresh map: {error}")
                if clock.wall() - started > self._patience:
                    cause = "the clock stands still" if clock.now() == ros_time else error
                    raise Unavailable(
                        f"there has been no fresh map for {self._patience:g} s: {cause}"
                    ) from None
            else:
                # The wait for the expected load is short, since a load may really have been lost.
                as_expected = self._expects_load in (None, snapshot.load is not None)
                if as_expected or clock.wall() - started > _ARM_LAG_S:
                    self._expects_load, self._patience = None, self._timeouts.server
                    self.last = self._padded(snapshot)
                    return self.last
            clock.sleep()

    def mark_stale(self) -> None:
        """Ask mapping to mark every obstacle as stale. If it does so late, the robot only looks at less."""
        self._mark_stale()

    def expect_change(self, holding: Optional[bool] = None) -> None:
        """Accept only data newer than this moment, which shows a load or none if `holding` says so."""
        self._changed_at = self._clock.now() + _INSTANT_S
        if holding is not None:
            self._expects_load = holding

    @contextmanager
    def on_stall(self, callback: Callable[[], None]) -> Iterator[None]:
        """Within the block, call back whenever there is no fresh map, before waiting for one."""
        self._on_stall = callback
        try:
            yield
        finally:
            self._on_stall = None

    def _oldest_allowed(self) -> float:
        now = self._clock.now()
        if self._changed_at > now + _RESET_S:
            self._changed_at = now
        return max(self._changed_at, now - self._timeouts.sensors, _INSTANT_S)

    def _padded(self, snapshot: Snapshot) -> Snapshot:
        try:
            return snapshot if self.goal is None else padded(snapshot, self.goal)
        except InputError as error:
            raise Unavailable(str(error)) from None
