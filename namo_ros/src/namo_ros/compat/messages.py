"""`Load`, `Snapshot`, `Motion` and `NavigateResult`, which pack skills, headings and stale cells into other fields."""

from __future__ import annotations

from typing import Any, List, Optional, Sequence

import numpy as np
import rospy
from geometry_msgs import msg as geometry
from namo_msgs import msg

from namo_core.compat.grasp_numbers import grasp_from_number, grasp_number, held_grasp
from namo_core.errors import InputError
from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, ManipulationAction, Move
from namo_core.values.cause import Cause
from namo_core.values.checks import check_numbers
from namo_core.values.geometry import Pose, PosePath
from namo_core.values.grasp import BUILT_IN_SKILLS
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load, Snapshot
from namo_ros.messages.actions import usage_from
from namo_ros.messages.object_lists import (
    Classes,
    class_msgs,
    classes_from,
    object_from,
    object_msg,
    objects_from,
)
from namo_ros.messages.standard import (
    grid_from,
    occupancy_from,
    occupancy_msg,
    path_from,
    path_msg,
    pose_from,
    pose_msg,
)

_STALE = 99


def load_msg(load: Optional[Load]) -> msg.Load:
    """Return a `Load` message. For a held object it has the bare index of the grasp, whatever the skill."""
    if load is None:
        return msg.Load()
    number = load.grasp.index if skill_of(load.grasp).holds_load else grasp_number(load.grasp)
    return msg.Load(object_msg(load.item), number)


def load_from(message: msg.Load, classes: Classes) -> Optional[Load]:
    if not message.object.id:
        return None
    item = object_from(message.object, classes)
    if message.grasp >= len(item.kind.grasps):
        raise InputError(f"object {item.id!r} has no grasp {message.grasp}")
    return Load(item, held_grasp(item.kind, message.grasp))


def snapshot_msg(snapshot: Snapshot, frame: str, stamp: rospy.Time) -> msg.Snapshot:
    """Return a `Snapshot` message, in which a stale cell has the occupancy 99."""
    held = (snapshot.load.item,) if snapshot.load else ()
    cells = (
        snapshot.occupancy if snapshot.stale is None else np.where(snapshot.stale, _STALE, snapshot.occupancy)
    )
    return msg.Snapshot(
        occupancy_msg(snapshot.grid, cells, frame, stamp),
        class_msgs((*snapshot.objects, *held)),
        list(map(object_msg, snapshot.objects)),
        pose_msg(snapshot.pose),
        load_msg(snapshot.load),
    )


def snapshot_from(message: msg.Snapshot, known: Classes) -> Snapshot:
    classes = classes_from(message.classes, known)
    objects, load = tuple(objects_from(message.objects, classes)), load_from(message.load, classes)
    if load and any(item.id == load.item.id for item in objects):
        raise InputError(f"object {load.item.id!r} is held and standing at once")
    grid, occupancy = grid_from(message.occupancy), occupancy_from(message.occupancy)
    stale = np.asarray(message.occupancy.data, np.int8).reshape(grid.shape) == _STALE
    pose = pose_from(message.robot, "robot")
    return Snapshot(grid, occupancy, objects, pose, load, stale if stale.any() else None)


def track_msg(track: PosePath) -> List[geometry.Point]:
    """Return poses as points whose z is the heading."""
    return [geometry.Point(*pose) for pose in track]


def track_from(points: Sequence[Any]) -> PosePath:
    check_numbers((point.z for point in points), "path")
    return tuple(Pose(*place, point.z) for place, point in zip(path_from(points), points))


def motion_msg(action: Action) -> msg.Motion:
    if isinstance(action, Move):
        return msg.Motion(path=path_msg(action.path))
    is_tracked = skill_of(action.skill_grasp).controller is Controller.TRACK
    path = track_msg(action.track) if is_tracked else path_msg(action.path)
    return msg.Motion(path, action.object_id, grasp_number(action.skill_grasp), pose_msg(action.to))


def carry_from(message: msg.Motion) -> ManipulationAction:
    grasp = grasp_from_number(message.grasp)
    kind = skill_of(grasp).action_type
    if skill_of(grasp).controller is Controller.TRACK:
        return kind.along(message.object_id, grasp.index, pose_from(message.to), track_from(message.path))
    return kind(message.object_id, grasp.index, pose_from(message.to), path_from(message.path))


def motion_from(message: msg.Motion) -> Action:
    return carry_from(message) if message.object_id else Move(path_from(message.path))


def run_msg(run: RunResult) -> msg.NavigateResult:
    """Return a `NavigateResult`. It leaves out the actions of skills that it has no number for."""
    return msg.NavigateResult(
        outcome=run.outcome.value,
        reason=run.reason,
        relocations=run.relocations,
        distance_m=run.distance_m,
        planning_s=run.planning_s,
        slowest_decision_s=run.slowest_decision_s,
        usage=msg.LlmUsage(*run.usage),
        actions=[motion_msg(action) for action in run.actions if _is_expressible(action)],
    )


def run_from(message: msg.NavigateResult) -> RunResult:
    """Return the run that a result describes. The message has no cause, so only that of a cancel is known."""
    # actionlib itself answers a goal that its cancel overtook, with an empty result.
    outcome = message.outcome or message.CANCELLED
    return RunResult(
        Outcome.GAVE_UP if outcome == message.REFUSED else Outcome(outcome),
        message.reason,
        tuple(map(motion_from, message.actions)),
        message.planning_s,
        message.slowest_decision_s,
        usage_from(message.usage),
        cause=Cause.CANCELLED if outcome == message.CANCELLED else Cause.NONE,
    )


def _is_expressible(action: Action) -> bool:
    return isinstance(action, Move) or action.skill in BUILT_IN_SKILLS
