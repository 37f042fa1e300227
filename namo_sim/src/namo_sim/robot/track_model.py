"""How the simulated robot follows a track where it has no room to turn freely."""

from __future__ import annotations

import math
from typing import Iterator

from namo_core.values.geometry import Pose, PosePath, bearing, wrap_angle
from namo_core.values.snapshot import Robot
from namo_sim.robot.perception import SensingSteps
from namo_sim.world.base import Base

_LOOK_AHEAD_IN_RADII = 2.0
"""A robot that is beside its line steers for the point so far ahead on it. Its rear then swings out only a little."""
_ARRIVED_M = 1e-9


def steps_along(base: Base, robot: Robot, track: PosePath, steps: SensingSteps) -> Iterator[None]:
    """Move along a track of turns on the spot and straight drives. Yield whenever a sensor reading is due.

    Each step starts from the believed pose, so the robot returns to the track when that pose jumps.
    """
    since_reading = 0.0
    for start, end in zip(track, track[1:]):
        for share in _leg(base, robot, start, end, steps):
            since_reading += share
            if since_reading >= 1 - 1e-9:
                since_reading = 0.0
                yield


def _leg(base: Base, robot: Robot, start: Pose, end: Pose, steps: SensingSteps) -> Iterator[float]:
    """Follow one leg. After each step, yield its share of the way between two readings."""
    if math.dist(start.point, end.point) > _ARRIVED_M:
        line = Pose(*end.point, start.yaw + wrap_angle(end.yaw - start.yaw) / 2)
        if robot.holonomic:
            yield from _turn(base, line.yaw, steps.turn_rad)
            yield from _slide(base, end, steps.drive_m)
        else:
            sign = 1 if line.to_local(start).x < 0 else -1
            yield from _drive(base, line, sign, _LOOK_AHEAD_IN_RADII * robot.radius, steps.drive_m)
    yield from _turn(base, end.yaw, steps.turn_rad)


def _turn(base: Base, yaw: float, step_rad: float) -> Iterator[float]:
    angle = wrap_angle(yaw - base.pose.yaw)
    count = math.ceil(abs(angle) / step_rad)
    for _ in range(count):
        base.turn_to(base.pose.yaw + angle / count)
        yield abs(angle) / count / step_rad


def _drive(base: Base, end: Pose, sign: int, look_ahead_m: float, step_m: float) -> Iterator[float]:
    """Drive along the x axis of `end` up to its origin: forwards if `sign` is 1, and backwards if it is -1."""
    while True:
        ahead, aside = end.to_local(base.pose)
        if -sign * ahead <= _ARRIVED_M:
            return
        steering = -sign * math.atan(aside / look_ahead_m)
        left_m = abs(ahead) / math.cos(steering)
        base.turn_to(end.yaw + steering)
        base.slide_to(base.pose.to_world((sign * min(left_m, step_m), 0)))
        yield min(left_m / step_m, 1)
        if left_m <= step_m:
            return


def _slide(base: Base, end: Pose, step_m: float) -> Iterator[float]:
    """Move a holonomic base to a point without turning."""
    while True:
        left_m = math.dist(base.pose.point, end.point)
        base.slide_to(Pose(*base.pose.point, bearing(base.pose, end)).to_world((min(left_m, step_m), 0)))
        yield min(left_m / step_m, 1)
        if left_m <= step_m:
            return
