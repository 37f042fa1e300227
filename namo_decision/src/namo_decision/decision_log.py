"""Writing each decision to the log, without repeats."""

from __future__ import annotations

import logging
from collections import deque
from typing import Deque, Optional

from namo_core.values.result import Mode, Progress

_log = logging.getLogger(__name__)


class DecisionLog:
    """Logs each change of mode and each new reason. Two reasons that take turns are not repeated."""

    def __init__(self) -> None:
        self.mode: Optional[Mode] = None
        """That of the last decision, or None between two goals."""
        self._reasons: Deque[str] = deque(maxlen=2)

    def add(self, progress: Progress) -> None:
        is_new = progress.reason not in self._reasons
        if progress.mode is not self.mode:
            self.mode = progress.mode
            _log.info("mode %s: %s", progress.mode.value, progress.reason)
        elif is_new:
            _log.info("%s", progress.reason)
        if is_new:
            self._reasons.append(progress.reason)
