"""Time limits and heartbeats that survive a paused or reset clock."""

from __future__ import annotations

import math
import threading
import time
from typing import Dict, Optional

import rospy
from namo_msgs.msg import Heartbeat
from rosgraph_msgs.msg import Clock

from namo_core.errors import Unavailable

HEARTBEATS = "namo/heartbeat"
_BEAT_S = 0.09
_POLL_S = 0.05
_NOTICE_AFTER_S, _NOTICE_EVERY_S = 7.0, 30.0


class Deadline:
    """Counts ROS time, leaving out jumps back and the jump to the first /clock."""

    def __init__(self, seconds: float, stall_limit: float = math.inf) -> None:
        self._seconds, self._stall_limit = seconds, stall_limit
        self._seen, self._ticked = rospy.get_time(), time.monotonic()
        self._elapsed = 0.0

    def renew(self) -> None:
        self._advance()
        self._elapsed = 0.0

    def passed(self) -> bool:
        """Raises Unavailable once the clock has stood still for `stall_limit` seconds of wall time."""
        self._advance()
        if time.monotonic() - self._ticked > self._stall_limit:
            raise Unavailable(f"the clock has stood still for {self._stall_limit:g} s")
        return self._elapsed >= self._seconds

    def _advance(self) -> None:
        now = rospy.get_time()
        if now != self._seen:
            self._elapsed += max(now - self._seen, 0) if self._seen else 0
            self._seen, self._ticked = now, time.monotonic()


class Notice:
    """Says what a wait is for, once it has become long by the wall clock, and then now and again."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _NOTICE_AFTER_S

    def waiting(self, what: str) -> None:
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _NOTICE_EVERY_S
            rospy.logwarn("waiting for %s", what)


class Pulse:
    """Where a working thread sleeps. Given a name, it also tells the others that the thread is alive.

    The embedded simulator paces its clock by these heartbeats, and decision and execution watch each other's.
    """

    def __init__(self, name: Optional[str] = None) -> None:
        self._name = name
        self._woken = threading.Event()
        self._beaten = rospy.Time()
        self._heard: Dict[str, int] = {}
        self._heard_at: Dict[str, float] = {}
        if name:
            self._beats = rospy.Publisher(HEARTBEATS, Heartbeat, queue_size=5, tcp_nodelay=True)
            rospy.Subscriber(HEARTBEATS, Heartbeat, self._on_beat)
            if not rospy.rostime.is_wallclock():
                rospy.Subscriber("/clock", Clock, self._on_clock)

    def wake(self) -> None:
        self._woken.set()

    def wait(self, busy: bool = True) -> None:
        """Sleep until woken, or for a moment."""
        now = rospy.Time.now()
        if self._name and self._is_due(now) and not self._woken.is_set() and not rospy.is_shutdown():
            self._beaten = now
            self._beats.publish(self._name, now, busy)
        self._woken.wait(_POLL_S)
        self._woken.clear()

    def heard(self, node: str) -> int:
        """How many heartbeats another node has sent while it supervised a goal."""
        return self._heard.get(node, 0)

    def hears(self, node: str, seconds: float) -> bool:
        """Whether the clock has started, and a heartbeat of any kind has come within `seconds` of it."""
        now = rospy.get_time()
        return bool(now and abs(now - self._heard_at.get(node, math.inf)) <= seconds)

    def _is_due(self, now: rospy.Time) -> bool:
        return abs((now - self._beaten).to_sec()) >= _BEAT_S

    def _on_clock(self, message: Clock) -> None:
        if self._is_due(message.clock):
            self.wake()

    def _on_beat(self, beat: Heartbeat) -> None:
        self._heard[beat.node] = self.heard(beat.node) + beat.busy
        self._heard_at[beat.node] = rospy.get_time()


class Watchdog:
    """Notices when another node has stopped supervising."""

    def __init__(self, pulse: Pulse, node: str, seconds: float, stall_limit: float) -> None:
        self._pulse, self._node = pulse, node
        self._heard = pulse.heard(node)
        self._deadline = Deadline(seconds, stall_limit)

    def barks(self) -> bool:
        heard = self._pulse.heard(self._node)
        if heard != self._heard:
            self._heard = heard
            self._deadline.renew()
        return self._deadline.passed()
