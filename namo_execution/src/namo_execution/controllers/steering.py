"""Short motions under feedback: turn, slide and glide. move_base stops too far from its goal for a grasp or a push."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple, Optional, Protocol, Tuple

from namo_core.configuration.sections import Driving
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_execution.controllers.limits import MotionFailed, MotionLimit

DRIVE_GAIN = 2.0
TURN_GAIN = 2.5
"""The commanded velocity for each metre or radian of error, in 1/s."""
DISTANCE_TOLERANCE = 0.003
ANGLE_TOLERANCE = 0.01
"""A motion is complete within these, in metres and radians."""
_LEAST_SPEED, _LEAST_TURN_RATE = 0.02, 0.06
"""Added to each command, in m/s and rad/s, since a base does not move at all below some velocity."""
_MAX_STEERING_RATE = 0.3
"""The greatest turn rate while the base drives, in rad/s."""
TIME_LIMIT_S = 15.0
LEEWAY = 0.2
"""A motion may take the base this many metres further than its target before it is stopped."""

Command = Optional[Tuple[float, ...]]
"""Speed, turn rate and perhaps sideways speed, or None once the motion is complete."""


class VelocityLimits(NamedTuple):
    """The greatest speed in m/s, and the greatest rate of a turn on the spot in rad/s."""

    speed: float
    turn_rate: float

    @classmethod
    def of(cls, drive: Driving) -> VelocityLimits:
        return cls(drive.max_speed, drive.max_turn_rate)


class Base(Protocol):
    """The robot's base, as a controller drives it."""

    @property
    def limits(self) -> VelocityLimits: ...

    def pose(self) -> Pose:
        """Return the robot's pose in the map."""

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        """Drive at this velocity for one control period, and return the seconds for which it really applied."""

    def stop(self) -> None:
        """Stop at once. Never raises."""


class Interruptible(NamedTuple):
    """A base that calls `checkpoint` before each use. That raises once the step has been withdrawn."""

    base: Base
    checkpoint: Callable[[], None]

    @property
    def limits(self) -> VelocityLimits:
        return self.base.limits

    def pose(self) -> Pose:
        self.checkpoint()
        return self.base.pose()

    def command(self, *velocity: float) -> float:
        self.checkpoint()
        return self.base.command(*velocity)

    def stop(self) -> None:
        self.base.stop()


def turn_to(base: Base, yaw: float, tolerance: float = ANGLE_TOLERANCE) -> None:
    """Turn on the spot to a yaw. Each overshoot halves the rate, so the turn settles however late commands act."""
    share, last = 1.0, 0.0

    def law(pose: Pose) -> Command:
        nonlocal share, last
        error = wrap_angle(yaw - pose.yaw)
        if abs(error) < tolerance:
            return None
        if error * last < 0 and abs(error) < 1:
            share /= 2
        last = error
        return 0.0, share * _rate(TURN_GAIN * error, _LEAST_TURN_RATE, base.limits.turn_rate)

    _control(base, law, "turn", base.pose().point)


def slide_to(base: Base, target: Pose, aim: float = 0.15) -> None:
    """Drive forwards or backwards until level with `target`, without turning on the spot.

    It steers the point that is `aim` metres from the axle, in the direction of travel, onto the target's x axis.
    """
    direction = 1.0 if target.to_local(base.pose()).x < 0 else -1.0

    def law(pose: Pose) -> Command:
        along, across = target.to_local(pose)
        if -along * direction < DISTANCE_TOLERANCE:
            return None
        error = wrap_angle(target.yaw - direction * math.atan2(across, aim) - pose.yaw)
        return _rate(DRIVE_GAIN * -along, _LEAST_SPEED, base.limits.speed), _rate(
            TURN_GAIN * error, 0.0, _MAX_STEERING_RATE
        )

    _control(base, law, "drive", target.point)


def glide_to(base: Base, target: Pose) -> None:
    """Move a holonomic base straight to a target, at the target's heading."""

    def law(pose: Pose) -> Command:
        ahead, aside = pose.to_local(target)
        distance = math.hypot(ahead, aside)
        if distance < 2 * DISTANCE_TOLERANCE:
            return None
        share = _rate(DRIVE_GAIN * distance, _LEAST_SPEED, base.limits.speed) / distance
        return (
            share * ahead,
            _rate(TURN_GAIN * wrap_angle(target.yaw - pose.yaw), 0.0, _MAX_STEERING_RATE),
            share * aside,
        )

    _control(base, law, "drive", target.point)


def go_to(base: Base, target: Point, tolerance: float) -> None:
    """Turn, by at most a right angle, and drive straight to a point."""
    pose = base.pose()
    if math.dist(pose.point, target) > tolerance:
        yaw = heading_to(pose, target)
        turn_to(base, yaw)
        slide_to(base, Pose(*target, yaw))


def heading_to(pose: Pose, target: Point) -> float:
    """Return the heading at which the base drives straight to a point, backwards if that is the smaller turn."""
    return bearing(pose, target) if pose.to_local(target).x >= 0 else bearing(target, pose)


def _rate(wanted: float, least: float, most: float) -> float:
    """Return `wanted` with `least` added to its size, and that size limited to `most`."""
    return math.copysign(min(least + abs(wanted), most), wanted)


def _control(base: Base, law: Callable[[Pose], Command], verb: str, target: Point) -> None:
    """Apply a control law until it is done and the base stands still. Late commands can make the base overshoot."""
    elapsed, asked, last = 0.0, 0.0, base.pose()
    failure = f"the base could not {verb} into place"
    limit = MotionLimit(last, math.dist(last.point, target) + LEEWAY, TIME_LIMIT_S, failure)
    try:
        while True:
            pose = base.pose()
            command = law(pose)
            if command is None and _is_still(last, pose):
                return
            if elapsed > TIME_LIMIT_S:
                raise MotionFailed(f"{failure} within {TIME_LIMIT_S:g} s")
            limit.check(pose, asked)
            speed, turn_rate, *sideways = command or (0.0, 0.0)
            seconds = base.command(speed, turn_rate, *sideways)
            elapsed += seconds
            asked, last = math.hypot(speed, *sideways) * seconds, pose
    finally:
        base.stop()


def _is_still(before: Pose, after: Pose) -> bool:
    return math.dist(before.point, after.point) < 0.0005 and abs(wrap_angle(after.yaw - before.yaw)) < 0.001
