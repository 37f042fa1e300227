"""Turns Ctrl-C and SIGTERM into a cancelled run, which still gets a record."""

from __future__ import annotations

import signal
import threading
import warnings
from typing import Any, Dict

from namo_core.errors import Cancelled

PATIENCE_S = 1.0
REASON = "the user interrupted the run"


class Interrupts:
    """A context in which a signal makes the next `check` raise Cancelled, so that no step is cut in half.

    If no check comes within PATIENCE_S, the run is searching or waiting for its guide. It changes nothing there, so
    Cancelled is raised at once.
    """

    def __init__(self) -> None:
        self.asked = False
        self._previous: Dict[int, Any] = {}

    def check(self) -> None:
        if self.asked:
            self._stop()

    def __enter__(self) -> Interrupts:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                self._previous[number] = signal.signal(number, self._ask)
        return self

    def __exit__(self, *_: Any) -> None:
        if self.asked and hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_REAL, 0)
        for number, handler in self._previous.items():
            signal.signal(number, handler)

    def _ask(self, *_: Any) -> None:
        if not self.asked and hasattr(signal, "setitimer"):
            self._previous[signal.SIGALRM] = signal.signal(signal.SIGALRM, self._stop)
            # It repeats, because a library may swallow an exception and try again.
            signal.setitimer(signal.ITIMER_REAL, PATIENCE_S, PATIENCE_S)
        self.asked = True

    def _stop(self, *_: Any) -> None:
        # numba 0.58 warns of any exception that passes through its compiler.
        warnings.filterwarnings("ignore", "Code using Numba extension API")
        raise Cancelled(REASON)
