"""What a decision rule answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Iterable, Optional, Protocol, Tuple, Union

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route
from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_decision.layers.blacklist import Blacklist


@dataclass(frozen=True)
class Navigate:
    """Follow `route` for at most `limit_m` metres, after facing `look_at` if that is given.

    `detour` and `clearing` are the paper's two paths, where the rule has found them. They only explain the decision.
    """

    reason: str
    route: Route
    detour: Optional[Route] = None
    clearing: Optional[Route] = None
    limit_m: float = math.inf
    look_at: Optional[Point] = None


@dataclass(frozen=True)
class Relocate:
    """Move objects until the first `open_m` metres of `route` are open. None means up to the route's frontier.

    `blockers` are the objects on that stretch. The robot faces `look_at` before it plans, if that is given.
    `from_afar` says that it has not yet been near them, so that their poses and the floor round them may be rough.
    `object_to_move` is the id of a blocker that must be moved even if the route is open.
    """

    reason: str
    route: Route
    blockers: Tuple[MapObject, ...]
    detour: Optional[Route] = None
    open_m: Optional[float] = None
    look_at: Optional[Point] = None
    from_afar: bool = False
    object_to_move: str = ""

    def reason_to_move(self, object_id: str) -> str:
        """Return why an object is the first to be moved. A plan may begin with one that is not on the route."""
        if any(item.id == object_id for item in self.blockers):
            return self.reason if len(self.blockers) == 1 else f"{self.reason}; {object_id} is moved first"
        return f"{self.reason}; {object_id} has to make room first"


@dataclass(frozen=True)
class NoRoute:
    """The rule has found no route, with or without relocations."""


Decision = Union[Navigate, Relocate, NoRoute]


class Rule(Protocol):
    """A rule is made for one goal and one grid, and may keep its route from one decision to the next."""

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        """Return what to do now."""

    def drop_route(self) -> None:
        """Search anew at the next decision, since a shorter route may have opened."""


def names_of(objects: Iterable[MapObject]) -> str:
    return ", ".join(item.id for item in objects)
