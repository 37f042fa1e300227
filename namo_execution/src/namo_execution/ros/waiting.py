"""Bounds on waits that ROS and MoveIt would leave open."""

from __future__ import annotations

import threading
import time
from concurrent.futures import Future
from typing import Callable, NamedTuple, TypeVar

import rospy

from namo_core.errors import StepFailed, Unavailable
from namo_ros.clock import Deadline, Notice

T = TypeVar("T")

POLL_S = 0.01


class Waiter(NamedTuple):
    """Limits are in seconds of ROS time. `stall` is how long the clock may stand still, in wall time."""

    stall: float
    sleep: Callable[[], None] = lambda: time.sleep(POLL_S)

    def until(self, done: Callable[[], object], limit: float, what: str) -> None:
        deadline, notice = Deadline(limit, self.stall), Notice()
        while not done():
            if rospy.is_shutdown():
                raise Unavailable("the node is shutting down")
            if deadline.passed():
                raise StepFailed(f"waited {limit:g} s in vain for {what}")
            notice.waiting(what)
            self.sleep()

    def for_start(self, done: Callable[[], object], limit: float, what: str) -> None:
        """By the wall clock, since the other may not run yet. Raises Unavailable."""
        end, notice = time.monotonic() + limit, Notice()
        while not done():
            if rospy.core.is_shutdown_requested() or time.monotonic() > end:
                raise Unavailable(f"waited {limit:g} s in vain for {what}")
            notice.waiting(what)
            time.sleep(0.1)

    def call(self, function: Callable[[], T], limit: float, what: str) -> T:
        """Run a blocking call, and abandon it at the limit."""
        future: Future[T] = Future()

        def run() -> None:
            try:
                future.set_result(function())
            except Exception as error:  # MoveIt and rospy raise many kinds.
                future.set_exception(StepFailed(f"{what} failed: {error}"))

        threading.Thread(target=run, daemon=True).start()
        self.until(future.done, limit, what)
        return future.result()
