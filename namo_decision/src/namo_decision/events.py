"""The events on which layers and recoveries forget what they have learnt."""

from __future__ import annotations

from enum import Enum, auto
from typing import Protocol


class Event(Enum):
    NEW_RUN = auto()
    """The idle robot has been given a goal."""
    NEW_GOAL = auto()
    """The robot takes up a goal: the first of a run, or one that replaces it on the way."""
    COSTMAP_REBUILT = auto()
    """The goal, the grid, the margin or the virtual walls have changed, so stored cells and routes are void."""
    OBJECT_MOVED = auto()
    """The robot has moved an object."""
    RELOCATION_ENDED = auto()
    """The robot has put an object down, or has pushed it as far as planned."""
    RUN_ENDED = auto()
    """The decision node has finished its work on a goal, and no other has taken it over."""
    GOAL_FAILED = auto()
    """The run has ended short of its goal, with no recovery left."""
    CLEAR_COSTMAPS = auto()
    """Someone has called the service `clear_costmaps`."""
    NEW_MAP = auto()
    """The map has been replaced, so the robot may be in another place altogether."""


class Listener(Protocol):
    def reset(self, event: Event) -> None:
        """Forget whatever the event makes invalid."""
