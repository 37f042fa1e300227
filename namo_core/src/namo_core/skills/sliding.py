"""The rule that only a holonomic base moves sideways, for checking records."""

from __future__ import annotations

from namo_core.errors import InvalidRun
from namo_core.values.geometry import Pose, PosePath, path_length, wrap_angle
from namo_core.values.snapshot import Robot
from namo_core.values.trail import points_of

_MAX_SIDEWAYS_SHARE = 0.02
"""The share of its path that a base which is not holonomic may slide sideways."""


def check_no_sliding(robot: Robot, track: PosePath, cell: float) -> None:
    """Raise `InvalidRun` if a base moves across its heading, and cannot. One cell of `cell` metres is tolerated."""
    sideways_m = sum(
        abs(Pose(*start.point, start.yaw + wrap_angle(end.yaw - start.yaw) / 2).to_local(end).y)
        for start, end in zip(track, track[1:])
    )
    if not robot.holonomic and sideways_m > _MAX_SIDEWAYS_SHARE * path_length(points_of(track)) + cell:
        raise InvalidRun("the base slides sideways, and is not holonomic")
