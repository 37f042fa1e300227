"""A push by the embedded robots of one process: straight ahead, from where they stand lined up."""

from __future__ import annotations

import math
from typing import Callable, Optional, Protocol

from namo_core.errors import StepFailed, Stuck
from namo_core.values.geometry import Point, Pose
from namo_core.values.objects import MapObject

_STRIDE = 0.01


class Shover(Protocol):
    @property
    def pose(self) -> Pose: ...

    def shove(self, point: Point) -> Optional[MapObject]: ...


def shove_ahead(
    base: Shover, name: str, gap: float, metres: float, step: float, go_on: Callable[[float], bool]
) -> None:
    """Close a `gap`, push for some `metres`, and back away as far again. Raises `Stuck` if nothing gives.

    `go_on` is told how far the object has gone, after each `step` and at the end.
    """
    start, driven, told = base.pose, 0.0, 0.0
    try:
        while driven < gap + metres - 1e-9:
            further = min(driven + _STRIDE, gap + metres)
            base.shove(base.pose.to_world((further - driven, 0)))
            driven = further
            if driven - gap >= told + step - 1e-9:
                told = driven - gap
                if not go_on(told):
                    break
    except StepFailed as failure:
        if driven < gap - _STRIDE:
            raise
        if driven < gap + _STRIDE:
            raise Stuck.of(f"{name} does not move when it is pushed") from failure
    finally:
        base.shove(base.pose.to_world((-min(gap, math.dist(start.point, base.pose.point)), 0)))
        go_on(max(driven - gap, 0))
