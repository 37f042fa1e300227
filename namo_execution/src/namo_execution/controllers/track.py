"""Following a haul's track under feedback. move_base cannot: it knows neither the load nor how to reverse."""

from __future__ import annotations

import math
from typing import NamedTuple

from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Pose, PosePath
from namo_execution.controllers.steering import (
    TIME_LIMIT_S,
    Base,
    VelocityLimits,
    glide_to,
    slide_to,
    turn_to,
)

_AIM = 0.5
"""How far from the axle the point lies that is steered onto each leg, in metres."""
_ASIDE = 0.01
"""A leg that goes further sideways than this, in metres, is a holonomic base's."""


def follow(base: Base, hitch: Hitch, track: PosePath, speed: float) -> None:
    """Drive along a track with a hitched load, no point of which goes much faster than `speed`, in m/s."""
    slowed = _SlowedBase(base, speed, speed / hitch.load_radius)
    legs = hitch.interpolate(track, min(speed, base.limits.speed) * TIME_LIMIT_S / 2)
    for start, end in zip(legs, legs[1:]):
        turn_to(slowed, end.yaw)
        if abs(start.to_local(end).y) > _ASIDE:
            glide_to(slowed, end)
        elif start.point != end.point:
            slide_to(slowed, end, _AIM)


class _SlowedBase(NamedTuple):
    """A base whose commands are scaled down to a speed and a turn rate."""

    base: Base
    speed: float
    turn_rate: float

    @property
    def limits(self) -> VelocityLimits:
        return self.base.limits

    def pose(self) -> Pose:
        return self.base.pose()

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        share = 1 / max(math.hypot(speed, sideways) / self.speed, abs(turn_rate) / self.turn_rate, 1)
        return share * self.base.command(share * speed, share * turn_rate, share * sideways)

    def stop(self) -> None:
        self.base.stop()
