"""The decision node and the execution node watch each other's heartbeats. Either stops the robot if they cease."""

from __future__ import annotations

import math
from typing import Callable

from namo_core.configuration.sections import Timeouts
from namo_core.errors import Unavailable
from namo_core.runtime.clock import Clock, Deadline, WaitLogger


class Peer:
    """What this node has heard of the other one."""

    def __init__(self, name: str, clock: Clock, timeouts: Timeouts) -> None:
        self.name, self._clock, self._timeouts = name, clock, timeouts
        self.busy_beats = 0
        """How many heartbeats it has sent while it supervised a goal."""
        self._heard_at = math.inf

    def record_beat(self, busy: bool) -> None:
        if busy:
            self.busy_beats += 1
        self._heard_at = self._clock.now()

    def is_alive(self) -> bool:
        """Return whether the clock has started, and a heartbeat has come within `timeouts/supervision`."""
        now = self._clock.now()
        return now != 0 and abs(now - self._heard_at) <= self._timeouts.supervision

    def wait_until_ready(self, locate_robot: Callable[[], object], check: Callable[[], None]) -> None:
        """Wait until this node has the robot's pose, the clock and the peer's heartbeat, or raise Unavailable.

        One topic may connect seconds after another. `locate_robot` raises Unavailable while there is no pose.
        """
        clock = self._clock
        limit, logger = clock.wall() + self._timeouts.server, WaitLogger(clock)
        while True:
            try:
                locate_robot()
                if self.is_alive():
                    return
                raise Unavailable(
                    f"no heartbeat comes from the {self.name} node, or the clock has not started"
                )
            except Unavailable as error:
                if clock.wall() > limit:
                    raise
                logger.waiting(f"the robot to be ready: {error}")
            check()
            clock.sleep()

    def watchdog(self) -> Watchdog:
        """Return a watchdog that counts from now."""
        return Watchdog(self, Deadline(self._clock, self._timeouts.supervision, self._timeouts.clock))


class Watchdog:
    """Notices when the peer has stopped supervising a goal."""

    def __init__(self, peer: Peer, deadline: Deadline) -> None:
        self._peer, self._deadline = peer, deadline
        self._beats = peer.busy_beats

    def expired(self) -> bool:
        """Return whether the deadline has passed since the peer's last busy heartbeat."""
        beats = self._peer.busy_beats
        if beats != self._beats:
            self._beats = beats
            self._deadline.renew()
        return self._deadline.passed()
