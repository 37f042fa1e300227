"""Counts and logs the invalid answers of a guide or of a user's own method."""

from __future__ import annotations

import logging

_log = logging.getLogger(__name__)

_MOST_LOGGED = 3


class InvalidCount:
    """The `total` of one source's invalid answers. Only the first few are logged, since a search may get thousands."""

    def __init__(self, source: str) -> None:
        self._source = source
        self.total = 0

    def add(self, reason: str) -> None:
        self.total += 1
        if self.total <= _MOST_LOGGED:
            further = "; further ones are only counted" if self.total == _MOST_LOGGED else ""
            _log.warning("%s: %s%s", self._source, reason, further)
