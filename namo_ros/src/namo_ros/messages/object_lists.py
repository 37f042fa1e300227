"""`Object`, `ObjectClass` and `ObjectArray`, in which detectors report objects and NAMO shows them."""

from __future__ import annotations

from dataclasses import replace
from typing import Dict, Iterable, List, Mapping, Sequence

import rospy
from namo_msgs import msg

from namo_core.compat.class_names import class_in_message, class_named, name_with_size
from namo_core.errors import InputError
from namo_core.values.checks import check_class, check_count
from namo_core.values.objects import MapObject, ObjectClass
from namo_ros.messages.standard import (
    path_from,
    path_msg,
    pose_from,
    pose_msg,
)

Classes = Mapping[str, ObjectClass]


def class_msg(kind: ObjectClass) -> msg.ObjectClass:
    outline, grasps = path_msg(kind.outline), path_msg(kind.grasps)
    return msg.ObjectClass(name_with_size(kind), outline, grasps, kind.movable, kind.height, kind.mass)


def class_from(message: msg.ObjectClass) -> ObjectClass:
    name = f"class {message.name!r}"
    shape = path_from(message.outline, name), path_from(message.grasps, name)
    height, mass = message.height or ObjectClass.height, message.mass or ObjectClass.mass
    return check_class(ObjectClass(message.name, *shape, message.movable, height, mass))


def classes_from(messages: Sequence[msg.ObjectClass], known: Classes) -> Dict[str, ObjectClass]:
    """Return the known classes and those of the messages, by name.

    A message has no skills, ranges or cost, so a known class keeps its own.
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
    return msg.ObjectArray(rospy.Header(0, stamp, frame), list(map(object_msg, objects)), class_msgs(objects))


def class_msgs(objects: Iterable[MapObject]) -> List[msg.ObjectClass]:
    """Return one message for each class among the objects."""
    return [class_msg(kind) for kind in {kind.name: kind for kind in map(class_in_message, objects)}.values()]
