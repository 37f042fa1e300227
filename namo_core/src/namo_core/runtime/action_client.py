"""The client's side of an action, as the nodes' logic sees it. Goals and results are values, not messages."""

from __future__ import annotations

from enum import Enum, auto
from typing import Any, Callable, NamedTuple, Optional, Protocol

Check = Callable[[], None]
"""Is called all the time during a wait, and raises to end it."""


class GoalState(Enum):
    """How a goal ended."""

    SUCCEEDED = auto()
    FAILED = auto()
    """The server rejected or aborted it."""
    WITHDRAWN = auto()
    """This client or someone else cancelled or replaced it."""
    SHUT_DOWN = auto()
    """The server ended it in order to shut down."""
    LOST = auto()
    """The server died or fell silent."""


class Reply(NamedTuple):
    """The end of a goal. `text` is its status text, and `result` is None if the goal was lost."""

    state: GoalState
    text: str = ""
    result: Any = None


class ActionClient(Protocol):
    """A client that has one goal at a time."""

    name: str

    @property
    def is_running(self) -> bool:
        """Whether the last goal has yet to end."""

    def connect(self, check: Check) -> None:
        """Wait for the server. Raises Unavailable at the time limit."""

    def send(self, goal: Any) -> None: ...

    def reply(self) -> Optional[Reply]:
        """Return how the last goal ended, or None while it runs or if none was sent."""

    def wait(self, check: Check) -> Reply:
        """Wait for the goal's end. If `check` raises, the goal is stopped first."""

    def cancel(self) -> None:
        """Cancel the last goal, and do not wait. Any thread may call it."""

    def stop(self) -> None:
        """Cancel the goal if it still runs, and give the server a moment to end it."""

    def abandon(self) -> None:
        """Cancel the goal without waiting, and count it as lost."""
