"""Whether the layers are recent enough to plan on."""

from __future__ import annotations

from typing import Callable

from namo_core.errors import Unavailable
from namo_mapping.diagnostics import Staleness
from namo_mapping.sources.stamps import SECOND, Stamp

PAUSED = "nothing is mapped while the arm says that it is busy"

_MAX_LEAD = 2 * SECOND
"""Data that is stamped further ahead of the clock than this is from before a reset of the clock."""


class Freshness:
    """Records how recent the layers are. Each mapper sets those of the attributes that apply to it."""

    def __init__(self, mapper_name: str, wall_time: Callable[[], float]) -> None:
        self.observed: Stamp = 0
        """The stamp of the newest sensor data in the layers."""
        self.always_fresh = False
        """Whether the input comes only when it changes, so that its age does not matter."""
        self.is_paused: Callable[[], bool] = lambda: False
        """Tells whether mapping has stopped on purpose, because the arm is in front of the sensors."""
        self.missing_input: Callable[[], str] = lambda: ""
        """Names an input that must come before the first plan and has not come yet, if there is one."""
        self._sensors = f"the sensors of mapper {mapper_name}"
        self._staleness = Staleness(wall_time)

    def require_ready(self) -> None:
        """Raise Unavailable if mapping is paused, or still waits for an input."""
        if self.is_paused():
            raise Unavailable(PAUSED)
        missing = self.missing_input()
        if missing:
            raise Unavailable(f"{missing} has not come yet")

    def why_stale(self, not_before: Stamp, now: Stamp, located: Stamp) -> str:
        """Return why the robot's pose, stamped `located`, or the layers are older than `not_before`, if either is."""
        latest = max(now, not_before)
        observed = latest if self.always_fresh else self.observed
        for source, stamp in (("tf", located), (self._sensors, observed)):
            if not not_before <= stamp <= latest + _MAX_LEAD:
                return self._staleness.explain(source, stamp / SECOND, now / SECOND)
        return ""
