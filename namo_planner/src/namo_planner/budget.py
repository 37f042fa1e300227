"""The iterations and the time that one request may use."""

from __future__ import annotations

import time
from typing import Callable, Optional

OnIteration = Callable[[int, int], None]
"""Is told the iterations done and the size of the tree. It may raise `Cancelled`."""


class Budget:
    """Counts the iterations of all solvers together, and watches the time limit.

    `time_limit` is in seconds of wall time. `exempt_s` returns a running total of seconds that do not count against
    it, which are those spent waiting for a language model to load.
    """

    def __init__(
        self,
        max_iterations: int,
        time_limit: Optional[float] = None,
        on_iteration: Optional[OnIteration] = None,
        exempt_s: Callable[[], float] = lambda: 0.0,
    ) -> None:
        self.iterations = 0
        self._max_iterations, self._time_limit = max_iterations, time_limit
        self._on_iteration, self._exempt_s = on_iteration, exempt_s
        self._started = self._now()

    def take_iteration(self, tree_size: int = 0) -> bool:
        """Count one more iteration and return True, or return False if the budget is used up."""
        if self.iterations >= self._max_iterations or self.timed_out():
            return False
        self._report(tree_size)
        self.iterations += 1
        return True

    def should_stop(self) -> bool:
        """Let the caller cancel, and return whether the time is up. Call it often within a long iteration."""
        self._report(0)
        return self.timed_out()

    def timed_out(self) -> bool:
        return self._time_limit is not None and self._now() - self._started > self._time_limit

    def _now(self) -> float:
        return time.monotonic() - self._exempt_s()

    def _report(self, tree_size: int) -> None:
        if self._on_iteration is not None:
            self._on_iteration(self.iterations, tree_size)
