"""How the simulated robot pushes: straight ahead in small steps, from where it has lined up."""

from __future__ import annotations

import math
from typing import Callable

from namo_core.errors import StepFailed, Stuck
from namo_sim.world.base import Base

_STEP_M = 0.01


def push_ahead(
    base: Base,
    object_id: str,
    gap_m: float,
    length_m: float,
    check_every_m: float,
    may_go_on: Callable[[float], bool],
) -> None:
    """Close the gap to an object, push it for `length_m`, and back away by the gap again.

    `may_go_on` is told how far the object has moved, at every `check_every_m` and at the end. The push stops early
    if it returns False, or if the object meets an obstacle. Raises `Stuck` if the object does not move at all.
    """
    start = base.pose
    driven = last_checked = 0.0
    try:
        while driven < gap_m + length_m - 1e-9:
            further = min(driven + _STEP_M, gap_m + length_m)
            base.shove(base.pose.to_world((further - driven, 0)))
            driven = further
            if driven - gap_m >= last_checked + check_every_m - 1e-9:
                last_checked = driven - gap_m
                if not may_go_on(last_checked):
                    break
    except StepFailed as failure:
        if driven < gap_m - _STEP_M:
            raise  # The base was blocked before it touched the object.
        if driven < gap_m + _STEP_M:
            raise Stuck(f"{object_id} does not move when it is pushed") from failure
    finally:
        back_m = min(gap_m, math.dist(start.point, base.pose.point))
        base.shove(base.pose.to_world((-back_m, 0)))
        may_go_on(max(driven - gap_m, 0))
