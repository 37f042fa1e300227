"""The topic of another node's detections, in either of its two types."""

from __future__ import annotations

import importlib
from typing import Any, Callable, List

import genpy
import rospy

from namo_core.errors import InputError
from namo_core.values.objects import MapObject
from namo_mapping.detectors.external import BOXES, OBJECTS, read_boxes
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.locating import locator
from namo_mapping.ros.newest import BUFFER
from namo_mapping.sources.depth.options import CameraOptions


def read_detections(
    hub: Hub,
    options: CameraOptions,
    take: Callable[[List[MapObject], rospy.Time], None],
    wait: float,
    queue: int,
) -> None:
    """`take` gets each message's objects, in the map frame, and its stamp. `wait` is for a first transform."""

    def on_message(raw: rospy.AnyMsg) -> None:
        message = _decoded(raw)
        header = message.header
        if wait:
            hub.frames.pose_of(header.frame_id, wait=wait)
        if message._type == OBJECTS:
            objects = hub.objects_in(message)
        else:
            frame = locator(hub.frames)(header.frame_id, header.stamp.to_nsec(), 1.0)
            objects = read_boxes(message, hub.classes, options.class_by_label, frame)
        take(objects, header.stamp or rospy.Time.now())

    # A Detection3DArray may hold a point cloud for each box.
    rospy.Subscriber(
        hub.config.topics.detections,
        rospy.AnyMsg,
        hub.guarded(on_message),
        queue_size=queue,
        buff_size=BUFFER,
    )


def _decoded(raw: rospy.AnyMsg) -> Any:
    name, checksum = (raw._connection_header[key] for key in ("type", "md5sum"))
    if name not in (OBJECTS, BOXES):
        raise InputError(f"the detections are {name}, and neither {OBJECTS} nor {BOXES}")
    package, kind = name.split("/")
    try:
        message = getattr(importlib.import_module(f"{package}.msg"), kind)()
    except ImportError:
        raise InputError(f"the detections are {name}, and {package} is not installed") from None
    if checksum not in (message._md5sum, "*"):
        raise InputError(f"the detections are of another version of {package} than the one that is installed")
    try:
        return message.deserialize(raw._buff)
    except genpy.DeserializationError as error:
        raise InputError(f"a {name} cannot be read: {error}") from None
