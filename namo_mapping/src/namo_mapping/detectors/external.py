"""Reads the detections of another node, from a live message or from a bag's."""

from __future__ import annotations

import math
from typing import Any, List, Mapping

import numpy as np

from namo_core.compat.class_names import class_named
from namo_core.errors import InputError
from namo_core.values.checks import check_count, check_numbers
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.detectors.sizing import oriented
from namo_mapping.geometry.shapes import Floats
from namo_mapping.geometry.transforms import matrix_of

OBJECTS = "namo_msgs/ObjectArray"
BOXES = "vision_msgs/Detection3DArray"

_UPRIGHT = math.cos(math.radians(25))
"""A box is upright if the cosine of its tilt is at least this."""


def read_objects(message: Any, classes: Mapping[str, ObjectClass], frame: Pose) -> List[MapObject]:
    """Return an ObjectArray's objects in the map, given the pose of the message's `frame`. Ids may be empty."""
    check_count(len(message.objects), "objects")
    objects, ids = [], set()
    for item in message.objects:
        name = f"object {item.id!r}"
        kind = class_named(item.class_name, classes)
        pose = Pose(item.pose.x, item.pose.y, item.pose.theta)
        check_numbers(pose, name)
        if kind is None:
            known = ", ".join(list(classes)[:20]) or "none"
            raise InputError(f"{name}: the class {item.class_name!r} is unknown; known are: {known}")
        if item.id and item.id in ids:
            raise InputError(f"{name}: the id is repeated")
        ids.add(item.id)
        objects.append(MapObject(item.id, kind, pose if frame == Pose(0, 0) else frame.compose(pose)))
    return objects


def read_boxes(
    message: Any, classes: Mapping[str, ObjectClass], class_by_label: Mapping[int, str], frame: Floats
) -> List[MapObject]:
    """Return an object for each upright box with a known label in a Detection3DArray.

    `frame` is the 4 x 4 pose of the message's frame in the map.
    """
    if not class_by_label:
        raise InputError(
            f"a {BOXES} has numbers for classes; name them, as in `camera: {{labels: {{box: 3}}}}`"
        )
    check_count(len(message.detections), "detections")
    objects = []
    for detection in message.detections:
        best = max(detection.results, key=lambda result: result.score, default=None)
        if best is None or best.id not in class_by_label:
            continue
        box = detection.bbox
        size = np.array([box.size.x, box.size.y, box.size.z])
        pose = box.center if size.any() else best.pose.pose  # Some detectors fill in only the hypothesis.
        position, turn = pose.position, pose.orientation
        quaternion = turn.x, turn.y, turn.z, turn.w
        check_numbers((*size.tolist(), position.x, position.y, position.z, *quaternion), "a detection's box")
        matrix = frame @ matrix_of(
            position.x, position.y, position.z, *(quaternion if any(quaternion) else (0, 0, 0, 1))
        )
        up = int(np.abs(matrix[2, :3]).argmax())
        if abs(matrix[2, up]) < _UPRIGHT:
            continue
        along, across = (axis for axis in range(3) if axis != up)
        center = Pose(
            float(matrix[0, 3]), float(matrix[1, 3]), math.atan2(matrix[1, along], matrix[0, along])
        )
        kind = classes[class_by_label[best.id]]
        sides = (float(size[along]), float(size[across]))
        objects.append(
            oriented(kind, center, sides, float(size[up])) if size.any() else MapObject("", kind, center)
        )
    return objects
