"""How the simulated robot corrects its pose by the last centimetres, in front of an object."""

from __future__ import annotations

import math

from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Robot
from namo_sim.world.base import Base

_STROKE_M = 0.05
"""How far behind its target a robot with a footprint drives to and fro."""
_SWING_M = 0.025
"""How far its corners may swing out meanwhile."""
_MOST_STROKES = 40
_ALIGNED_IN_CELLS = 0.5
"""So far beside its target it counts as lined up."""


def line_up(base: Base, robot: Robot, target: Pose, cell: float) -> None:
    """Move to a pose nearby, on a map with cells of `cell` metres.

    A round robot turns to the target and drives there. One with a footprint may have no room for that, so it stays
    close to the target's heading.
    """
    if not robot.footprint:
        base.move_to(target.point)
        base.turn_to(target.yaw)
    elif robot.holonomic:
        base.turn_to(target.yaw)
        base.slide_to(target.point)
    else:
        _shuffle_sideways(base, target, _SWING_M / robot.radius, _ALIGNED_IN_CELLS * cell)
        base.turn_to(target.yaw)
        base.slide_to(base.pose.to_world((-target.to_local(base.pose).x, 0)))


def _shuffle_sideways(base: Base, target: Pose, most_rad: float, tolerance_m: float) -> None:
    """Get onto the x axis of `target` as a car parks: backwards and forwards, each time at a small angle to it."""
    for _ in range(_MOST_STROKES):
        ahead, aside = target.to_local(base.pose)
        if abs(aside) <= tolerance_m:
            return
        stroke_m = -ahead if ahead < -_STROKE_M / 2 else -ahead - _STROKE_M
        angle = max(-most_rad, min(math.atan(-aside / stroke_m), most_rad))
        base.turn_to(target.yaw + angle)
        base.slide_to(base.pose.to_world((stroke_m, 0)))
