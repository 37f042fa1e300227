"""The detector `tags`, which takes an object's pose from its tag's. As in apriltag_ros, z comes out of a tag's face."""

from __future__ import annotations

import math
from typing import Mapping, Sequence, Union

import numpy as np

from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.tag_table import Tag
from namo_mapping.geometry.shapes import Floats

_MAX_TILT = math.radians(20)
_OFF_THE_FLOOR = 0.15
"""A tag this many metres above its class's height is on something that is carried, or stands on a table."""


def object_from_tag(
    tag: Tag, classes: Mapping[str, ObjectClass], pose: Floats
) -> Union[MapObject, Rejection]:
    """Return the object that carries a tag, or a rejection if it does not stand upright on the floor.

    `pose` is the tag's 4 x 4 pose in the map, whose floor is z = 0.
    """
    rise = math.asin(np.clip(pose[2, 2], -1, 1))
    if tag.facing is not None:
        yaw, tilt = math.atan2(pose[1, 2], pose[0, 2]) - tag.facing, abs(rise)
    else:
        yaw = math.atan2(pose[1, 0], pose[0, 0]) - (tag.on_top or 0.0)
        tilt = math.pi / 2 - rise
    origin = Pose(float(pose[0, 3]), float(pose[1, 3]), yaw).to_world((-tag.at[0], -tag.at[1]))
    item = MapObject(tag.object_id, classes[tag.kind], Pose(*origin, wrap_angle(yaw)))
    if tilt > _MAX_TILT:
        return Rejection(item, f"{tag.frame} is tilted by {math.degrees(tilt):.0f} degrees")
    if pose[2, 3] > item.kind.height + _OFF_THE_FLOOR:
        return Rejection(item, f"{tag.frame} is {pose[2, 3]:.2f} m above the floor")
    return item


def median_pose(poses: Sequence[Pose]) -> Pose:
    """Return the median of several poses. A mean would not do, since a flat tag now and then seems flipped."""
    first = poses[0].yaw
    x, y, turn = np.median(
        [(pose.x, pose.y, wrap_angle(pose.yaw - first)) for pose in poses], axis=0
    ).tolist()
    return Pose(x, y, wrap_angle(first + turn))
