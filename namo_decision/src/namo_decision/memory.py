"""What one run learns for the next, beside the map."""

from __future__ import annotations

from dataclasses import dataclass, field

from namo_decision.barriers import Barriers
from namo_decision.passers import Passers
from namo_decision.stuck import StuckObjects


@dataclass(frozen=True)
class Memory:
    stuck: StuckObjects = field(default_factory=StuckObjects)
    passers: Passers = field(default_factory=Passers)
    barriers: Barriers = field(default_factory=Barriers)

    def forget(self) -> None:
        """Forget all of it, since the robot is in another place. Call it between two runs."""
        self.stuck.release()
        self.passers.forget()
        self.barriers.forget()
