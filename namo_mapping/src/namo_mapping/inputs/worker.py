"""Drops the messages that there is no time for."""

from __future__ import annotations

import logging
import threading
from typing import Any, Callable, List

_log = logging.getLogger(__name__)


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
        while True:
            with self._arrived:
                self._arrived.wait_for(lambda: self._waiting)
                value = self._waiting.pop()
            try:
                self._work(value)
            except Exception:  # As in rospy's own callbacks: one bad message must not end the thread.
                _log.exception("a message could not be processed")
