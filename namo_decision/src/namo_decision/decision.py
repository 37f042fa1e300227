"""What a decision rule answers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Optional, Protocol, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route
from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_core.values.result import Mode
from namo_decision.doubts import Doubts


@dataclass(frozen=True)
class Decision:
    """`route` is the one to follow (Navigate), for at most `limit_m`, or to open (Relocate), up to `open_m`.

    `look_at` is worth facing first. `blockers` are given up on for now if the planner finds no plan; but
    if the decision is `from_afar`, the robot first goes to see them better.
    """

    mode: Mode
    reason: str
    route: Optional[Route] = None
    detour: Optional[Route] = None
    clearing: Optional[Route] = None
    limit_m: float = math.inf
    open_m: Optional[float] = None
    look_at: Optional[Point] = None
    blockers: Tuple[MapObject, ...] = ()
    from_afar: bool = False


NO_WAY = Decision(Mode.FAIL, "no way leads to the goal")


class Rule(Protocol):
    def decide(self, costmap: Costmap, doubts: Doubts) -> Decision: ...


def names(objects: Tuple[MapObject, ...]) -> str:
    return ", ".join(item.id for item in objects)


def relocating(route: Route, open_m: Optional[float], blockers: Tuple[MapObject, ...]) -> Decision:
    """The decision to clear one blockage of a route."""
    return Decision(
        Mode.RELOCATE,
        f"no known way leads past {names(blockers)}",
        route,
        clearing=route,
        open_m=open_m,
        look_at=blockers[0].pose.point,
        blockers=blockers,
    )
