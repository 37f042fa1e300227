"""`MapSnapshot` and its parts. Each object carries its whole class, so these messages need no parameters."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Dict, Optional, Sequence, Tuple

import numpy as np
import rospy
from geometry_msgs.msg import Vector3
from namo_msgs import msg

from namo_core.errors import InputError
from namo_core.skills.registry import skill_of
from namo_core.values.checks import check_class, check_count, check_numbers, checked_skills
from namo_core.values.grasp import Grasp, known_skill_names
from namo_core.values.grid import Grid, Mask
from namo_core.values.objects import MapObject, ObjectClass, Size
from namo_core.values.snapshot import Load, Snapshot
from namo_ros.messages.standard import (
    grid_from,
    occupancy_from,
    occupancy_msg,
    path_from,
    path_msg,
    pose_from,
    pose_msg,
)

# The same few classes come with every object of every snapshot.
_checked_class = lru_cache(maxsize=1024)(check_class)


def skills_from(names: Sequence[str], field: str) -> Tuple[str, ...]:
    """Return a list of skills, all of which must be registered."""
    try:
        return checked_skills(names)
    except ValueError as error:
        raise InputError(f"{field}: {error}") from None


def grasp_msg(grasp: Grasp) -> msg.SkillGrasp:
    return msg.SkillGrasp(grasp.skill, grasp.index)


def grasp_from(message: msg.SkillGrasp) -> Grasp:
    if message.skill not in known_skill_names:
        raise InputError(f"grasp: the skill {message.skill!r} is not one of {', '.join(known_skill_names)}")
    return Grasp(message.skill, message.index)


def map_class_msg(kind: ObjectClass) -> msg.MapObjectClass:
    message = msg.MapObjectClass(
        name=kind.name,
        outline=path_msg(kind.outline),
        grasp_points=path_msg(kind.grasps),
        movable=kind.movable,
        skills=list(kind.skills),
        height=kind.height,
        mass=kind.mass,
        has_cost=kind.cost is not None,
        cost=kind.cost or 0.0,
    )
    if kind.measured_size:
        message.measured_size = Vector3(*kind.measured_size)
    if kind.ranges:
        message.min_size, message.max_size = (Vector3(*size) for size in zip(*kind.ranges))
    return message


def map_class_from(message: msg.MapObjectClass) -> ObjectClass:
    name = f"class {message.name!r}"
    least, most = _size_from(message.min_size, name), _size_from(message.max_size, name)
    ranges = None
    if least and most:
        ranges = (least[0], most[0]), (least[1], most[1]), (least[2], most[2])
    elif least or most:
        raise InputError(f"{name}: give both min_size and max_size, or neither")
    kind = ObjectClass(
        name=message.name,
        outline=path_from(message.outline, name),
        grasps=path_from(message.grasp_points, name),
        movable=message.movable,
        height=message.height or ObjectClass.height,
        mass=message.mass or ObjectClass.mass,
        skills=skills_from(message.skills, f"{name}: skills"),
        ranges=ranges,
        cost=optional_cost(message.has_cost, message.cost, f"{name}: cost"),
        measured_size=_size_from(message.measured_size, name),
    )
    return _checked_class(kind)


def optional_cost(is_given: bool, cost: float, field: str) -> Optional[float]:
    """Return a cost that has a `has_` flag beside it, or None. A cost without its flag is refused."""
    check_not_negative(cost, field)
    if cost and not is_given:
        raise InputError(f"{field}: is set, but the has_ flag beside it is not")
    return cost if is_given else None


def check_not_negative(number: float, field: str) -> None:
    check_numbers([number], field)
    if number < 0:
        raise InputError(f"{field}: must not be negative")


def map_object_msg(item: MapObject) -> msg.MapObject:
    """Return an object's message, in which a forbidden one has a class that is not movable."""
    kind = map_class_msg(item.kind)
    kind.movable &= not item.forbidden
    return msg.MapObject(item.id, kind, pose_msg(item.pose), item.stuck)


def map_object_from(message: msg.MapObject) -> MapObject:
    if not message.id:
        raise InputError("an object has no id")
    pose = pose_from(message.pose, f"object {message.id!r}")
    return MapObject(message.id, map_class_from(message.object_class), pose, message.stuck)


def grasped_msg(load: Optional[Load]) -> msg.GraspedObject:
    if load is None:
        return msg.GraspedObject()
    return msg.GraspedObject(map_object_msg(load.item), grasp_msg(load.grasp))


def grasped_from(message: msg.GraspedObject) -> Optional[Load]:
    if not message.object.id:
        return None
    item, grasp = map_object_from(message.object), grasp_from(message.grasp)
    if skill_of(grasp).holds_load and grasp.index >= len(item.kind.grasps):
        raise InputError(f"object {item.id!r} has no grasp {grasp.index}")
    return Load(item, grasp)


def map_snapshot_msg(snapshot: Snapshot, frame: str, stamp: rospy.Time) -> msg.MapSnapshot:
    return msg.MapSnapshot(
        occupancy=occupancy_msg(snapshot.grid, snapshot.occupancy, frame, stamp),
        stale=b"" if snapshot.stale is None else snapshot.stale.astype(np.uint8).tobytes(),
        unconfirmed=path_msg(snapshot.unconfirmed),
        objects=[map_object_msg(item) for item in snapshot.objects],
        robot=pose_msg(snapshot.pose),
        load=grasped_msg(snapshot.load),
    )


def map_snapshot_from(message: msg.MapSnapshot) -> Snapshot:
    check_count(len(message.objects), "objects")
    objects: Dict[str, MapObject] = {}
    for item in map(map_object_from, message.objects):
        if item.id in objects:
            raise InputError(f"object {item.id!r}: the id is repeated")
        objects[item.id] = item
    load = grasped_from(message.load)
    if load and load.item.id in objects:
        raise InputError(f"object {load.item.id!r} is held and standing at once")
    if load and not skill_of(load.grasp).holds_load:
        raise InputError(f"load: the skill {load.grasp.skill} holds no load")
    grid = grid_from(message.occupancy)
    return Snapshot(
        grid=grid,
        occupancy=occupancy_from(message.occupancy),
        objects=tuple(objects.values()),
        pose=pose_from(message.robot, "robot"),
        load=load,
        stale=_stale_from(message.stale, grid),
        unconfirmed=path_from(message.unconfirmed, "unconfirmed"),
    )


def _stale_from(values: Any, grid: Grid) -> Optional[Mask]:
    if len(values) not in (0, grid.rows * grid.cols):
        raise InputError(f"stale: has {len(values):,} values for {grid.cols} x {grid.rows} cells")
    stale = np.frombuffer(bytes(values), np.uint8) != 0
    return stale.reshape(grid.shape) if stale.any() else None


def _size_from(message: Vector3, name: str) -> Optional[Size]:
    size = message.x, message.y, message.z
    for metres in size:
        check_not_negative(metres, f"{name}: size")
    return size if any(size) else None
