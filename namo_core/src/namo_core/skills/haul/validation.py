"""Checking a recorded haul against the true world."""

from __future__ import annotations

import math

from namo_core.errors import InvalidRun
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.sliding import check_no_sliding
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import bearing, wrap_angle
from namo_core.values.objects import MapObject

_MAX_FACING_ERROR = math.radians(5)
_MAX_YAW_ERROR = 0.03
"""How far the recorded yaw of the load may be from the one that the track gives it, in radians."""


def validate_haul(world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
    """Replay a haul. Raises `InvalidRun` unless robot and load can move along its track as one rigid body."""
    track = action.track
    if action.grasp >= len(item.kind.grasps):
        raise InvalidRun(f"{item.id} has no grasp {action.grasp}")
    world.take(item)
    if math.dist(track[0].point, item.grasp_points[action.grasp]) > world.slack:
        raise InvalidRun(f"the robot is not at the grasp point of {item.id}")
    obstacle = world.between(track[0].point, item)
    if obstacle:
        raise InvalidRun(f"{obstacle} stands between the robot and {item.id}")
    if abs(wrap_angle(bearing(track[0], item.pose) - track[0].yaw)) > _MAX_FACING_ERROR:
        raise InvalidRun(f"the robot does not face {item.id}")
    check_no_sliding(world.robot, track, world.cell)
    hitch = Hitch(item, track[0].inverse.compose(item.pose))
    end = hitch.load_at(track[-1]).pose
    if (
        math.dist(end.point, action.to.point) > world.slack
        or abs(wrap_angle(end.yaw - action.to.yaw)) > _MAX_YAW_ERROR
    ):
        raise InvalidRun(f"{item.id} does not end where the haul takes it")
    world.drive(action.path)
    world.sweep(item, hitch.swept_area(track, world.cell))
    world.put(item.at(action.to), sensed=False)
