"""Drops the messages that there is no time for."""

from __future__ import annotations

import threading
import traceback
from typing import Any, Callable, List

import rospy


class LatestOnlyWorker:
    """Calls `work` in a thread of its own, each time with the newest of what was `put` meanwhile.

    A subscriber's queue_size does not do that: what it has not read yet waits in the socket.
    """

    def __init__(self, work: Callable[[Any], None]) -> None:
        self._work = work
        self._waiting: List[Any] = []
        self._arrived = threading.Condition()
        threading.Thread(target=self._run, daemon=True).start()

    def put(self, value: Any) -> None:
        """Hand over a value, in place of any that still waits."""
        with self._arrived:
            self._waiting = [value]
            self._arrived.notify()

    def _run(self) -> None:
        while not rospy.is_shutdown():
            with self._arrived:
                self._arrived.wait_for(lambda: self._waiting)
                value = self._waiting.pop()
            try:
                self._work(value)
            except Exception:  # As in rospy's own callbacks: one bad message must not end the thread.
                if not rospy.core.is_shutdown_requested():
                    rospy.logerr("%s", traceback.format_exc())
