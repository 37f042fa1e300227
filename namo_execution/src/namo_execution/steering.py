"""The last decimetres under feedback. move_base stops too far from its goal for a grasp or a push."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple, Optional, Protocol, Tuple

from namo_core.errors import StepFailed
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle

MAX_SPEED = 0.2
MAX_TURN_RATE = 1.6
DRIVE_GAIN = 2.0
TURN_GAIN = 2.5
"""Both per second."""
DISTANCE_TOLERANCE = 0.003
ANGLE_TOLERANCE = 0.01
TIME_LIMIT_S = 15.0

Command = Optional[Tuple[float, ...]]


class Base(Protocol):
    def pose(self) -> Pose:
        """Where the robot is, in the map."""

    def command(self, speed: float, turn_rate: float, sideways: float = 0.0) -> float:
        """Drive so for one period of control, and return its length in seconds."""

    def stop(self) -> None:
        """Stop at once. Never raises."""


class Interruptible(NamedTuple):
    """`checkpoint` raises once the step has been withdrawn."""

    base: Base
    checkpoint: Callable[[], None]

    def pose(self) -> Pose:
        self.checkpoint()
        return self.base.pose()

    def command(self, *velocity: float) -> float:
        self.checkpoint()
        return self.base.command(*velocity)

    def stop(self) -> None:
        self.base.stop()


def turn_to(base: Base, yaw: float, tolerance: float = ANGLE_TOLERANCE) -> None:
    """Each overshoot halves the rate, so that the turn settles however late the commands act."""
    share, last = 1.0, 0.0

    def law(pose: Pose) -> Command:
        nonlocal share, last
        error = wrap_angle(yaw - pose.yaw)
        if abs(error) < tolerance:
            return None
        share, last = share / 2 if error * last < 0 and abs(error) < 1 else share, error
        return 0.0, share * _rate(TURN_GAIN * error, 0.06, MAX_TURN_RATE)

    _control(base, law, "turn")


def slide_to(base: Base, target: Pose, aim: float = 0.15) -> None:
    """Drive forwards or backwards until level with `target`, without turning on the spot.

    It steers the point that is `aim` metres from the axle, the way it drives, onto the target's x axis.
    """
    way = 1.0 if target.to_local(base.pose()).x < 0 else -1.0

    def law(pose: Pose) -> Command:
        along, across = target.to_local(pose)
        if -along * way < DISTANCE_TOLERANCE:
            return None
        error = wrap_angle(target.yaw - way * math.atan2(across, aim) - pose.yaw)
        return _rate(DRIVE_GAIN * -along, 0.02, MAX_SPEED), _rate(TURN_GAIN * error, 0.0, 0.3)

    _control(base, law, "drive")


def glide_to(base: Base, target: Pose) -> None:
    """A holonomic base goes straight there, and keeps to the target's heading."""

    def law(pose: Pose) -> Command:
        ahead, aside = pose.to_local(target)
        distance = math.hypot(ahead, aside)
        if distance < 2 * DISTANCE_TOLERANCE:
            return None
        share = _rate(DRIVE_GAIN * distance, 0.02, MAX_SPEED) / distance
        return share * ahead, _rate(TURN_GAIN * wrap_angle(target.yaw - pose.yaw), 0.0, 0.3), share * aside

    _control(base, law, "drive")


def go_to(base: Base, target: Point, tolerance: float) -> None:
    """Turn, by at most a right angle, and drive straight to a point."""
    pose = base.pose()
    if math.dist(pose.point, target) > tolerance:
        yaw = bearing(pose, target) if pose.to_local(target).x >= 0 else bearing(target, pose)
        turn_to(base, yaw)
        slide_to(base, Pose(*target, yaw))


def _rate(wanted: float, least: float, most: float) -> float:
    return math.copysign(min(least + abs(wanted), most), wanted)


def _control(base: Base, law: Callable[[Pose], Command], verb: str) -> None:
    """Until the law is content and the base has come to rest: late commands make it overshoot."""
    elapsed, last = 0.0, base.pose()
    try:
        while True:
            pose = base.pose()
            command = law(pose)
            if command is None and _is_still(last, pose):
                return
            if elapsed > TIME_LIMIT_S:
                raise StepFailed(f"the base could not {verb} into place within {TIME_LIMIT_S:g} s")
            elapsed += base.command(*command or (0.0, 0.0))
            last = pose
    finally:
        base.stop()


def _is_still(before: Pose, after: Pose) -> bool:
    return math.dist(before.point, after.point) < 0.0005 and abs(wrap_angle(after.yaw - before.yaw)) < 0.001
