"""What the robot has done for the running goal, on disk, so that no death of the decision node loses it."""

from __future__ import annotations

import io
import threading
from typing import Optional

import genpy
from namo_msgs.msg import NavigateResult

from namo_ros.keepsake import Keepsake


class Journal:
    """`owner` is the decision node's name, for another node of its launch."""

    def __init__(self, owner: Optional[str] = None) -> None:
        self._file, self._lock = Keepsake("journal", owner), threading.Lock()

    def write(self, so_far: NavigateResult) -> None:
        data = io.BytesIO()
        so_far.serialize(data)
        with self._lock:
            self._file.write(data.getvalue())

    def read(self) -> NavigateResult:
        """With no outcome if there is nothing to tell."""
        try:
            data = self._file.read()
            return NavigateResult().deserialize(data) if data else NavigateResult()
        except (OSError, genpy.DeserializationError):
            return NavigateResult()

    def ended(self, outcome: str, reason: str) -> NavigateResult:
        """The goal as far as it got. The reason of one that was under way says only what the robot holds."""
        result = self.read()
        result.outcome, result.reason = outcome, reason + result.reason * result.reason.startswith(";")
        return result
