"""The interface of a recovery."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum, auto
from typing import Generic, TypeVar

from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure

F = TypeVar("F", bound=Failure, contravariant=True)


class Attempt(Enum):
    """What a recovery answers."""

    RETRY = auto()
    """It has done something that may help. The loop goes on with a new decision."""
    EXHAUSTED = auto()
    """It cannot help, or can no longer. The next recovery in the table is tried."""

    @classmethod
    def retry_if(cls, has_acted: bool) -> Attempt:
        return cls.RETRY if has_acted else cls.EXHAUSTED


class Recovery(ABC, Generic[F]):
    """One thing that the robot can try after a failure. `F` is the class of `Failure` whose fields it needs.

    Each run makes one instance of it, with no arguments.
    One that is never exhausted must be the last of its row.
    """

    @abstractmethod
    def attempt(self, failure: F, robot: Context) -> Attempt:
        """Try to mend a failure. If one of its own steps raises a `Failure`, that one is looked up in the table."""

    def reset(self, event: Event) -> None:
        """Forget whatever the event makes invalid. A recovery that keeps no state need not override this."""
