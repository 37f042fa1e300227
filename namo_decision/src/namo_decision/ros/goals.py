"""Reading and checking the goals of the navigation actions."""

from __future__ import annotations

import math

from namo_msgs.msg import NavigateToPoseGoal

from namo_core.configuration.config import Config
from namo_core.errors import InputError, Unavailable
from namo_core.values.geometry import wrap_angle
from namo_core.values.snapshot import Goal, Task
from namo_core.values.zones import NO_ZONES, Zones
from namo_decision.admission import check_goal
from namo_decision.mission import NavigationGoal
from namo_ros.frames import Frames
from namo_ros.messages.snapshots import check_not_negative
from namo_ros.messages.standard import pose3_from

_FRAME_WAIT_S = 1.0


def navigation_goal_from(
    goal: NavigateToPoseGoal, config: Config, frames: Frames, zones: Zones = NO_ZONES
) -> NavigationGoal:
    """Return a goal in the map frame. Raises InputError for a bad goal, and Unavailable if tf lacks its frame."""
    local, turn = pose3_from(goal.target.pose, "the goal"), goal.target.pose.orientation
    check_not_negative(goal.radius, "radius")
    if goal.options:
        raise InputError(
            f"options: {goal.options[0].name!r} is unknown; this release has none, so leave it empty"
        )
    if goal.use_heading and math.hypot(turn.x, turn.y, turn.z, turn.w) < 1e-3:
        raise InputError("the goal's orientation is not a quaternion: it has no length")
    header = goal.target.header
    try:
        frame = frames.pose_of(header.frame_id, header.stamp, _FRAME_WAIT_S / 4)
    except Unavailable:  # As move_base does, fall back on the newest transform.
        frame = frames.pose_of(header.frame_id, None, _FRAME_WAIT_S)
    center = frame.to_world(local)
    task = Task(config.robot, Goal(center, goal.radius or config.goal_radius), move_nothing=goal.move_nothing)
    check_goal(task.goal, config, zones, lambda: frames.pose_of(config.frames.base, None, _FRAME_WAIT_S))
    return NavigationGoal(task, wrap_angle(frame.yaw + local.yaw) if goal.use_heading else None)
