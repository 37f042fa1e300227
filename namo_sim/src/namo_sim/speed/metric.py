"""One line of the table of targets."""

from __future__ import annotations

from typing import NamedTuple, Optional


class Metric(NamedTuple):
    """A measured value, for which lower is better. It must be at most `limit`. `aim` is a stricter, optional target."""

    measure: str
    value: float
    limit: Optional[float] = None
    aim: Optional[float] = None

    @property
    def is_missed(self) -> bool:
        return self.limit is not None and not self.value <= self.limit

    @property
    def verdict(self) -> str:
        if self.limit is None:
            return ""
        if self.is_missed:
            return "MISSED"
        return "aim met" if self.aim is not None and self.value <= self.aim else "met"
