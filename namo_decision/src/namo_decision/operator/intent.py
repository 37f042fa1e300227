"""What the robot is about to do to an object, and the request to approve it."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Callable, Optional

from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_decision.audit.entries import Answer
from namo_decision.reporting import place_text


@dataclass(frozen=True)
class Intent:
    """A relocation that is about to begin. `item` stands where it is moved from, and `reason` says why it must go."""

    item: MapObject
    skill: str
    to: Pose
    reason: str

    def __str__(self) -> str:
        item = self.item
        return (
            f"{self.skill} {item.id} ({item.kind.name}) from {place_text(item.pose)} to {place_text(self.to)}"
        )


class Request:
    """The question whether an intent may go ahead. It waits for `time_limit` seconds, and takes only its first answer.

    `on_answer` is given that answer, before the robot can act on it.
    """

    def __init__(self, intent: Intent, time_limit: float, on_answer: Callable[[Answer], None]) -> None:
        self.intent, self.time_limit, self._on_answer = intent, time_limit, on_answer
        self.answer: Optional[Answer] = None
        self._lock = threading.Lock()

    def close(self, answer: Answer) -> bool:
        """Give the answer, from any thread. Return False if the request had one already."""
        with self._lock:
            if self.answer is not None:
                return False
            self._on_answer(answer)
            self.answer = answer
            return True


class Operator:
    """The outer loop's seam to an operator. This one, which `namo run` uses, lets everything go ahead unasked."""

    def ask(self, intent: Intent) -> Optional[Request]:
        """Return an open request to approve an intent, or None if it needs no approval."""
        return None

    def announce(self, intent: Intent) -> None:
        """Is told of each relocation just before it begins."""
