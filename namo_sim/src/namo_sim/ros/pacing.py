"""How fast the simulated clock may run."""

from __future__ import annotations

import threading
import time
from typing import Dict, Iterator

import rospy
from namo_msgs.msg import Heartbeat

from namo_ros.clock import HEARTBEATS

_PATIENCE_S = 1.0
_FORGET_AFTER_S = 20.0


class Pacer:
    """Runs ahead of real time only while the robot acts and every node has seen the last tick.

    So a loaded machine slows the clock down instead of starving the nodes. A node that keeps it waiting for
    too long is left behind, in real time, as a real robot would leave it.
    """

    def __init__(self, tick: float, speed: float) -> None:
        self._tick, self._speed = tick, speed
        self._changed = threading.Condition()
        self._seen: Dict[str, float] = {}
        self._last = time.monotonic()
        self._hurry_until = 0.0
        self._now = 0.0
        self.has_mission = False
        rospy.Subscriber(HEARTBEATS, Heartbeat, self._on_beat, tcp_nodelay=True)

    def hurry(self) -> None:
        """Let the clock run ahead for this tick and a few more, in which the nodes look at what a step has done."""
        with self._changed:
            self._hurry_until = self._now + 6 * self._tick
            self._changed.notify()

    def wait(self, now: float) -> None:
        """Wait until the tick after `now` is due."""
        with self._changed:
            if now < self._now:
                self._seen.clear()
                self._hurry_until = 0.0
            self._now = now
            self._seen = {node: seen for node, seen in self._seen.items() if seen > now - _FORGET_AFTER_S}
            self._changed.wait_for(lambda: all(lag > 1.5 or lag < 0.5 for lag in self._lags()), _PATIENCE_S)
            self._changed.wait_for(
                lambda: now < self._hurry_until and all(lag < 0.5 for lag in self._lags()),
                self._last + self._tick - time.monotonic(),
            )
        time.sleep(max(self._last + self._tick / self._speed - time.monotonic(), 0))
        self._last = time.monotonic()

    def _lags(self) -> Iterator[float]:
        """Yield how many ticks each node is behind."""
        return ((self._now - seen) / self._tick for seen in self._seen.values())

    def _on_beat(self, beat: Heartbeat) -> None:
        with self._changed:
            self._seen[beat.node] = beat.stamp.to_sec()
            if beat.node == "decision":
                self.has_mission = beat.busy
            self._changed.notify()
