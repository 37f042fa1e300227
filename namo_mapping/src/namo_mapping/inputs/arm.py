"""When the arm was in front of the sensors, which would map it as an obstacle."""

from __future__ import annotations

from namo_mapping.sources.stamps import Stamp


class ArmActivity:
    """Remembers the arm's last busy period, since sensor data from it may arrive after it has ended."""

    def __init__(self) -> None:
        self._busy = False
        self._since: Stamp = 0
        self._until: Stamp = 0

    def set_busy(self, busy: bool, now: Stamp) -> None:
        """Record a message on the arm's `busy` topic."""
        if busy and not self._busy:
            self._since = now
        elif self._busy:
            self._until = now
        self._busy = busy

    def is_busy(self) -> bool:
        return self._busy

    def was_busy(self, stamp: Stamp) -> bool:
        """Return whether sensor data with this stamp may show the arm."""
        return self._busy or self._since < stamp <= self._until
