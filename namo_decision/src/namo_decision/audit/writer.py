"""Stamping the entries of the audit log, and getting them to its file."""

from __future__ import annotations

import json
import logging
import threading
from collections import deque
from datetime import datetime
from typing import Callable, Deque, Optional

from namo_decision.audit.entries import FORMAT, EntriesDropped, Entry
from namo_decision.audit.rotating_file import RotatingFile

_LOG = logging.getLogger(__name__)
_MAX_WAITING = 10_000
"""So many lines wait in memory while the file cannot be written. Beyond that the oldest are dropped."""


class AuditWriter:
    """Writes each entry at once, or keeps it until the file can be written again. Any thread may call it.

    `clock` is the robot's clock, in seconds, and `wall_time` gives the date and the time of day.
    """

    def __init__(
        self,
        file: RotatingFile,
        clock: Callable[[], float],
        wall_time: Callable[[], datetime] = lambda: datetime.now().astimezone(),
    ) -> None:
        self._file, self._clock, self._wall_time = file, clock, wall_time
        self._lock = threading.Lock()
        self._waiting: Deque[str] = deque(maxlen=_MAX_WAITING)
        self._dropped = 0
        self._is_synced = True
        self.problem = ""
        """Why the file cannot be written, or an empty string."""

    def write(self, entry: Entry, goal_id: Optional[str]) -> None:
        with self._lock:
            if len(self._waiting) == self._waiting.maxlen:
                self._dropped += 1
            self._waiting.append(self._line(entry, goal_id))
            self._write_waiting()

    def flush(self) -> None:
        """Write the lines that wait, and sync the file. That may be slow, so keep it off the robot's own thread."""
        with self._lock:
            self._write_waiting()
            was_synced, self._is_synced = self._is_synced, True
        if not was_synced:
            self._file.sync()

    def _line(self, entry: Entry, goal_id: Optional[str]) -> str:
        header = {
            "format": FORMAT,
            "time": self._wall_time().isoformat(timespec="milliseconds"),
            "clock_s": round(self._clock(), 3),
            "event": entry.event,
            "goal": goal_id,
        }
        return json.dumps({**header, **entry.model_dump(by_alias=True)}, default=lambda enum: enum.value)

    def _write_waiting(self) -> None:
        try:
            if self._dropped:
                self._file.append(self._line(EntriesDropped(count=self._dropped), None))
                self._dropped = 0
            while self._waiting:
                self._file.append(self._waiting[0])
                self._waiting.popleft()
                self._is_synced = False
        except OSError as error:
            self._set_problem(f"the audit log {self._file.path} cannot be written: {error.strerror or error}")
        else:
            self._set_problem("")

    def _set_problem(self, problem: str) -> None:
        if problem != self.problem:
            _LOG.warning("%s", problem or f"the audit log {self._file.path} is being written again")
        self.problem = problem
