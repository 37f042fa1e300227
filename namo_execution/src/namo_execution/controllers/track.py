"""Following a track under feedback, in a haul or in a narrow place. move_base takes no poses, and cannot reverse."""

from __future__ import annotations

import math
from functools import partial
from typing import Iterator, NamedTuple, Tuple

from namo_core.errors import BaseBlocked
from namo_core.runtime.clock import Clock
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Pose, PosePath, distance_to_segment, poses_between
from namo_core.values.snapshot import Robot
from namo_execution.controllers.limits import MotionFailed
from namo_execution.controllers.progress import GoalProgressChecker
from namo_execution.controllers.steering import (
    TIME_LIMIT_S,
    Base,
    Interruptible,
    VelocityLimits,
    glide_to,
    slide_to,
    turn_to,
)

_AIM = 0.5
"""How far from the axle the point lies that is steered onto each leg, in metres."""
_ASIDE = 0.01
"""A leg that goes further sideways than this, in metres, is a holonomic base's."""
_MOST_OFF_TRACK = 0.04
"""A robot that follows a track through a narrow place stops once it is further from it, in metres."""
_LONGEST_TURN = 3.0
"""A turn of more radians is made in two, since the shorter way round might otherwise be the wrong one."""


def follow(base: Base, hitch: Hitch, track: PosePath, speed: float) -> None:
    """Drive along a track with a hitched load, no point of which goes much faster than `speed`, in m/s."""
    slowed = _SlowedBase(base, speed, speed / hitch.load_radius)
    legs = hitch.interpolate(track, min(speed, base.limits.speed) * TIME_LIMIT_S / 2)
    for start, end in zip(legs, legs[1:]):
        _drive_leg(slowed, start, end, is_sideways=abs(start.to_local(end).y) > _ASIDE)


def follow_closely(base: Base, robot: Robot, track: PosePath, clock: Clock, patience: float) -> None:
    """Drive along a track with no hitched load. No corner of the robot goes much faster than the base's limit.

    Raises BaseBlocked if the base strays from the track, does not move as it is asked to, or gets no nearer to the
    end of a leg for `patience` seconds.
    """
    speed = base.limits.speed
    slowed = _SlowedBase(base, speed, speed / robot.radius)
    try:
        for start, end in _legs_of(track, speed * TIME_LIMIT_S / 2):
            check = partial(
                _check_leg, slowed, start, end, GoalProgressChecker(end, clock, patience, "the base")
            )
            is_sideways = robot.holonomic and abs(end.to_local(start).y) > _ASIDE
            _drive_leg(Interruptible(slowed, check), start, end, is_sideways)
    except MotionFailed as error:
        raise BaseBlocked(str(error)) from None


def _legs_of(track: PosePath, longest: float) -> Iterator[Tuple[Pose, Pose]]:
    """Yield the start and the end of each leg, with none longer than `longest` metres or than _LONGEST_TURN."""
    for start, end in zip(track, track[1:]):
        poses = (start, *poses_between(start, end, longest / _LONGEST_TURN, longest))
        yield from zip(poses, poses[1:])


def _drive_leg(base: Base, start: Pose, end: Pose, is_sideways: bool) -> None:
    turn_to(base, end.yaw)
    if is_sideways:
        glide_to(base, end)
    elif start.point != end.point:
        slide_to(base, end, _AIM)


def _check_leg(base: Base, start: Pose, end: Pose, progress: GoalProgressChecker) -> None:
    """Raise BaseBlocked if the base has left a leg, or makes no progress along it."""
    pose = base.pose()
    off = distance_to_segment(pose.point, start.point, end.point)
    if off > _MOST_OFF_TRACK:
        raise BaseBlocked(f"the base is {off:.2f} m off the poses that it is to pass through")
    progress.check(pose)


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
