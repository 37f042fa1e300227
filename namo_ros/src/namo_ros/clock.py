"""The ROS clock, and the heartbeats of the decision node and the execution node."""

from __future__ import annotations

import math
import threading
import time

import rosgraph_msgs.msg
import rospy
from namo_msgs import msg

from namo_core.configuration.sections import Timeouts
from namo_core.runtime import clock
from namo_core.runtime.peer import Peer

HEARTBEATS = "namo/heartbeat"
_BEAT_S = 0.09


class RosClock:
    """A `Clock` whose sleep lasts `period` wall seconds, unless another thread wakes it."""

    def __init__(self, period: float = 0.05) -> None:
        self._period, self._woken = period, threading.Event()
        self._discounted_s = 0.0

    def now(self) -> float:
        return float(rospy.get_time())

    def wall(self) -> float:
        return time.monotonic() - self._discounted_s

    def discount(self, seconds: float) -> None:
        self._discounted_s += seconds

    def wake(self) -> None:
        self._woken.set()

    def sleep(self, busy: bool = True) -> None:
        """Sleep until woken, or for one period. `busy` says whether the thread is working on a goal."""
        self._woken.wait(self._period)
        self._woken.clear()


class Heartbeat(RosClock):
    """A clock that tells the other nodes, whenever the working thread sleeps, that this thread is alive.

    The embedded simulator paces its clock by these heartbeats. `peer` collects those of the other node.
    """

    def __init__(self, name: str, peer: str, timeouts: Timeouts) -> None:
        super().__init__()
        self._name, self._sent_at = name, rospy.Time()
        self.peer = Peer(peer, self, timeouts)
        self._beats = rospy.Publisher(HEARTBEATS, msg.Heartbeat, queue_size=5, tcp_nodelay=True)
        rospy.Subscriber(HEARTBEATS, msg.Heartbeat, self._on_beat)
        if not rospy.rostime.is_wallclock():
            rospy.Subscriber("/clock", rosgraph_msgs.msg.Clock, self._on_clock)

    def sleep(self, busy: bool = True) -> None:
        now = rospy.Time.now()
        if self._is_due(now) and not self._woken.is_set() and not rospy.is_shutdown():
            self._sent_at = now
            self._beats.publish(self._name, now, busy)
        super().sleep()

    def _is_due(self, now: rospy.Time) -> bool:
        return bool(abs((now - self._sent_at).to_sec()) >= _BEAT_S)

    def _on_clock(self, message: rosgraph_msgs.msg.Clock) -> None:
        if self._is_due(message.clock):
            self.wake()

    def _on_beat(self, beat: msg.Heartbeat) -> None:
        if beat.node == self.peer.name:
            self.peer.record_beat(beat.busy)


class Deadline(clock.Deadline):
    """A deadline on the ROS clock."""

    def __init__(self, seconds: float, stall_limit: float = math.inf) -> None:
        super().__init__(RosClock(), seconds, stall_limit)
