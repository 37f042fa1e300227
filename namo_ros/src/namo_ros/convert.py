"""Values to messages and back. The `*_from` functions raise InputError for a malformed message."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Dict, Iterable, List, Mapping, Optional, Sequence

import numpy as np
import rospy
from geometry_msgs import msg as geometry
from namo_msgs import msg
from nav_msgs import msg as nav

from namo_core.compat.class_names import class_in_message, class_named, name_with_size
from namo_core.compat.grasp_numbers import grasp_from_number, grasp_number, held_grasp
from namo_core.errors import InputError
from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, LlmUsage, ManipulationAction, Move
from namo_core.values.checks import check_class, check_count, check_grid, check_numbers
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Occupancy
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.result import Outcome, RunResult
from namo_core.values.snapshot import Load, Snapshot
from namo_ros.arrays import FastGrid, wire_array

Classes = Mapping[str, ObjectClass]

_MAX_PATH_POINTS = 200_000
_ROUTE_STEP = 0.25
_OCCUPIED_FROM = 50
_STALE = 99
"""In a snapshot: occupied, and not seen since the pose jumped."""


def yaw_from(turn: geometry.Quaternion) -> float:
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def pose_msg(pose: Pose) -> geometry.Pose2D:
    return geometry.Pose2D(*pose)


def pose_from(message: geometry.Pose2D, name: str = "pose") -> Pose:
    pose = Pose(message.x, message.y, message.theta)
    check_numbers(pose, name)
    return pose


def pose3_msg(pose: Pose, z: float = 0.0) -> geometry.Pose:
    turn = geometry.Quaternion(0, 0, math.sin(pose.yaw / 2), math.cos(pose.yaw / 2))
    return geometry.Pose(geometry.Point(pose.x, pose.y, z), turn)


def pose3_from(message: geometry.Pose, name: str = "pose") -> Pose:
    """An orientation left at all zeros counts as none."""
    place, turn = message.position, message.orientation
    check_numbers((place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w), name)
    return Pose(place.x, place.y, yaw_from(turn))


def stamped_msg(pose: Pose, frame: str) -> geometry.PoseStamped:
    return geometry.PoseStamped(rospy.Header(0, rospy.Time.now(), frame), pose3_msg(pose))


def path_msg(path: Iterable[Sequence[float]]) -> List[geometry.Point]:
    return [geometry.Point(point[0], point[1], 0) for point in path]


def route_msg(path: Path, frame: str, heading: Optional[float] = None) -> nav.Path:
    """Return a path with a pose at least every 0.25 m, each facing the next.

    The last pose has the yaw `heading`, or without one that of the pose before it.
    """
    header, poses = rospy.Header(0, rospy.Time.now(), frame), []
    for start, end in zip(path, path[1:]):
        leg, length = Pose(*start, bearing(start, end)), math.dist(start, end)
        poses += [leg.compose(Pose(along, 0)) for along in np.arange(0, length, _ROUTE_STEP).tolist()]
    if heading is None:
        heading = poses[-1].yaw if poses else 0.0
    poses += [Pose(*point, heading) for point in path[-1:]]
    return nav.Path(header, [geometry.PoseStamped(header, pose3_msg(pose)) for pose in poses])


def path_from(points: Sequence[Any], name: str = "path") -> Path:
    check_count(len(points), name, _MAX_PATH_POINTS)
    path = tuple(Point(point.x, point.y) for point in points)
    check_numbers((number for point in path for number in point), name)
    return path


def track_msg(track: PosePath) -> List[geometry.Point]:
    return [geometry.Point(*pose) for pose in track]


def track_from(points: Sequence[Any]) -> PosePath:
    check_numbers((point.z for point in points), "path")
    return tuple(Pose(*place, point.z) for place, point in zip(path_from(points), points))


def class_msg(kind: ObjectClass) -> msg.ObjectClass:
    outline, grasps = path_msg(kind.outline), path_msg(kind.grasps)
    return msg.ObjectClass(name_with_size(kind), outline, grasps, kind.movable, kind.height, kind.mass)


def class_from(message: msg.ObjectClass) -> ObjectClass:
    name = f"class {message.name!r}"
    shape = path_from(message.outline, name), path_from(message.grasps, name)
    height, mass = message.height or ObjectClass.height, message.mass or ObjectClass.mass
    return check_class(ObjectClass(message.name, *shape, message.movable, height, mass))


def classes_from(messages: Sequence[msg.ObjectClass], known: Classes) -> Dict[str, ObjectClass]:
    """The known classes, and those of the messages.

    A message has no ways, ranges or cost, so a known class keeps its own.
    """
    check_count(len(messages), "classes")
    classes = dict(known)
    for kind in map(class_from, messages):
        own = class_named(kind.name, known) or kind
        classes[kind.name] = replace(
            kind,
            name=own.name,
            measured_size=own.measured_size,
            skills=own.skills,
            ranges=own.ranges,
            cost=own.cost,
        )
    return classes


def object_msg(item: MapObject) -> msg.Object:
    return msg.Object(item.id, class_in_message(item).name, pose_msg(item.pose))


def object_from(message: msg.Object, classes: Classes) -> MapObject:
    if not message.id:
        raise InputError("an object has no id")
    name, kind = f"object {message.id!r}", class_named(message.class_name, classes)
    if kind is None:
        known = ", ".join(list(classes)[:20]) or "none"
        raise InputError(f"{name}: the class {message.class_name!r} is unknown; known are: {known}")
    return MapObject(message.id, kind, pose_from(message.pose, name))


def objects_from(messages: Sequence[msg.Object], classes: Classes) -> List[MapObject]:
    check_count(len(messages), "objects")
    objects: Dict[str, MapObject] = {}
    for message in messages:
        if message.id in objects:
            raise InputError(f"object {message.id!r}: the id is repeated")
        objects[message.id] = object_from(message, classes)
    return list(objects.values())


def objects_msg(objects: Sequence[MapObject], frame: str, stamp: rospy.Time) -> msg.ObjectArray:
    return msg.ObjectArray(rospy.Header(0, stamp, frame), list(map(object_msg, objects)), _kinds(objects))


def load_msg(load: Optional[Load]) -> msg.Load:
    """A hitch counts grasps as an arm does."""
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


def occupancy_msg(grid: Grid, occupancy: Occupancy, frame: str, stamp: rospy.Time) -> Any:
    message = FastGrid(header=rospy.Header(0, stamp, frame), data=wire_array(occupancy, np.int8))
    info = message.info
    info.resolution, info.height, info.width, info.origin = (
        grid.resolution,
        *grid.shape,
        pose3_msg(grid.origin),
    )
    return message


def grid_from(message: Any) -> Grid:
    info = message.info
    # The field has 32 bits: 0.02 arrives as 0.0199999996, which would shift the far cells.
    resolution = float(str(np.float32(info.resolution)))
    return check_grid(
        Grid(pose3_from(info.origin, "grid origin"), resolution, info.height, info.width), "grid"
    )


def occupancy_from(message: Any) -> Occupancy:
    """The three states, from probabilities."""
    grid = grid_from(message)
    if len(message.data) != grid.rows * grid.cols:
        raise InputError(f"grid: has {len(message.data):,} values for {grid.cols} x {grid.rows} cells")
    values = np.asarray(message.data, np.int8).reshape(grid.shape)
    occupied, unknown = (values >= _OCCUPIED_FROM).view(np.int8), (values < FREE).view(np.int8)
    return occupied * np.int8(OCCUPIED) + unknown * np.int8(UNKNOWN)


def snapshot_msg(snapshot: Snapshot, frame: str, stamp: rospy.Time) -> msg.Snapshot:
    held = (snapshot.load.item,) if snapshot.load else ()
    cells = (
        snapshot.occupancy if snapshot.stale is None else np.where(snapshot.stale, _STALE, snapshot.occupancy)
    )
    return msg.Snapshot(
        occupancy_msg(snapshot.grid, cells, frame, stamp),
        _kinds((*snapshot.objects, *held)),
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


def motion_msg(action: Action) -> msg.Motion:
    if isinstance(action, Move):
        return msg.Motion(path=path_msg(action.path))
    path = track_msg(action.track) if action.headings else path_msg(action.path)
    return msg.Motion(path, action.object_id, grasp_number(action.skill_grasp), pose_msg(action.to))


def carry_from(message: msg.Motion) -> ManipulationAction:
    grasp = grasp_from_number(message.grasp)
    kind = skill_of(grasp).action_type
    if skill_of(grasp).controller is Controller.TRACK:
        return kind.along(message.object_id, grasp.index, pose_from(message.to), track_from(message.path))
    return kind(message.object_id, grasp.index, pose_from(message.to), path_from(message.path))


def motion_from(message: msg.Motion) -> Action:
    return carry_from(message) if message.object_id else Move(path_from(message.path))


def usage_from(message: msg.LlmUsage) -> LlmUsage:
    return LlmUsage(message.calls, message.prompt_tokens, message.completion_tokens)


def run_msg(run: RunResult) -> msg.NavigateResult:
    return msg.NavigateResult(
        outcome=run.outcome.value,
        reason=run.reason,
        relocations=run.relocations,
        distance_m=run.distance_m,
        planning_s=run.planning_s,
        slowest_decision_s=run.slowest_decision_s,
        usage=msg.LlmUsage(*run.usage),
        actions=list(map(motion_msg, run.actions)),
    )


def run_from(message: msg.NavigateResult) -> RunResult:
    # actionlib itself answers a goal that its cancel overtook, with an empty result.
    outcome = message.outcome or message.CANCELLED
    return RunResult(
        Outcome.GAVE_UP if outcome == message.REFUSED else Outcome(outcome),
        message.reason,
        tuple(map(motion_from, message.actions)),
        message.planning_s,
        message.slowest_decision_s,
        usage_from(message.usage),
    )


def _kinds(objects: Iterable[MapObject]) -> List[msg.ObjectClass]:
    return [class_msg(kind) for kind in {kind.name: kind for kind in map(class_in_message, objects)}.values()]
