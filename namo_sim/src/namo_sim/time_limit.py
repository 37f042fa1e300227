"""Stops a run that has used up its time."""

from __future__ import annotations

import contextlib
import signal
import threading
from typing import Callable, Iterator, Optional

_POLL_S = 0.1
_GRACE_S = 0.5
"""A run that has come to no decision so long after its limit is searching or hangs, and is interrupted where it is."""


class TimedOut(BaseException):
    """The time is up. Like KeyboardInterrupt, it passes through an `except Exception` in a user's code."""


class TimeLimit:
    """Allows so many `seconds` from now by a clock. None is no limit."""

    def __init__(self, seconds: Optional[float], clock: Callable[[], float]) -> None:
        self.seconds, self._clock = seconds, clock
        self._started = clock() if seconds else 0.0

    def is_exceeded(self, by_s: float = 0.0) -> bool:
        return self.seconds is not None and self._clock() - self._started > self.seconds + by_s

    def check(self, grace_s: float = 0.0) -> None:
        """Raise `TimedOut` if the time is up. Call it between two steps, so that none is cut in half."""
        if self.is_exceeded(grace_s):
            raise TimedOut

    @contextlib.contextmanager
    def enforced(self) -> Iterator[None]:
        """Raise `TimedOut` in a block that goes on past the limit with no `check`.

        A timer's signal does that, even in an endless loop. Only a process's main thread gets signals.
        """
        has_timer = (
            self.seconds
            and hasattr(signal, "setitimer")
            and threading.current_thread() is threading.main_thread()
        )
        if has_timer:
            earlier_handler = signal.signal(signal.SIGALRM, lambda *_: self.check(_GRACE_S))
            signal.setitimer(signal.ITIMER_REAL, _POLL_S, _POLL_S)
        try:
            yield
        except Exception:
            self.check(_GRACE_S)  # A compiled kernel may have turned `TimedOut` into an error of its own.
            raise
        finally:
            if has_timer:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, earlier_handler)
