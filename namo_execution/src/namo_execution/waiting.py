"""Bounds on waits that ROS and MoveIt would leave open."""

from __future__ import annotations

import threading
from concurrent.futures import Future
from typing import Callable, NamedTuple, TypeVar

from namo_core.errors import StepFailed, Unavailable
from namo_core.runtime.clock import Clock, Deadline, WaitLogger

T = TypeVar("T")


class Waiter(NamedTuple):
    """Waits with limits in seconds of ROS time. `stall` is how long the clock may stand still, in wall seconds."""

    clock: Clock
    stall: float
    is_shutting_down: Callable[[], bool]

    def until(self, done: Callable[[], object], limit: float, what: str) -> None:
        """Wait until `done` returns true. Raises StepFailed at the limit."""
        deadline, logger = Deadline(self.clock, limit, self.stall), WaitLogger(self.clock)
        while not done():
            if self.is_shutting_down():
                raise Unavailable("the node is shutting down")
            if deadline.passed():
                raise StepFailed(f"waited {limit:g} s in vain for {what}")
            logger.waiting(what)
            self.clock.sleep()

    def for_start(self, done: Callable[[], object], limit: float, what: str) -> None:
        """Wait by the wall clock, since the ROS clock may not run yet. Raises Unavailable at the limit."""
        end, logger = self.clock.wall() + limit, WaitLogger(self.clock)
        while not done():
            if self.is_shutting_down() or self.clock.wall() > end:
                raise Unavailable(f"waited {limit:g} s in vain for {what}")
            logger.waiting(what)
            self.clock.sleep()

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
