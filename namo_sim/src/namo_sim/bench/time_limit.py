"""Stops a run that has used up its time."""

from __future__ import annotations

import contextlib
import signal
import threading
from typing import Callable, Iterator, Optional

_POLL_S = 0.1


class TimedOut(BaseException):
    """The time is up. Like KeyboardInterrupt, it passes through an `except Exception` in a user's code."""


@contextlib.contextmanager
def time_limit(seconds: Optional[float], clock: Callable[[], float]) -> Iterator[Callable[..., None]]:
    """Raise `TimedOut` if the block takes longer than `seconds` by a clock. None is no limit.

    In a process's main thread, a timer's signal interrupts even an endless loop. Other threads get no signals, so there
    the block must call the function that is yielded.
    """
    started = clock()

    def check(*_: object) -> None:
        if seconds is not None and clock() - started > seconds:
            raise TimedOut

    has_timer = (
        seconds and hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    )
    if has_timer:
        earlier_handler = signal.signal(signal.SIGALRM, check)
        signal.setitimer(signal.ITIMER_REAL, _POLL_S, _POLL_S)
    try:
        yield check
    finally:
        if has_timer:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, earlier_handler)
        check()  # A compiled kernel may have turned `TimedOut` into an error of its own.
