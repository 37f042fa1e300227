"""Connects each kind of input to its topics."""

from __future__ import annotations

import copy
import importlib
from typing import Any, Callable, List, Optional

import genpy
import numpy as np
import rospy
from map_msgs.msg import OccupancyGridUpdate
from rospy.numpy_msg import numpy_msg
from sensor_msgs.msg import CameraInfo, Image, LaserScan
from std_msgs.msg import Bool, Empty

from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_core.values.objects import MapObject
from namo_mapping.camera_options import CameraOptions, info_beside
from namo_mapping.detectors.external import BOXES, OBJECTS, read_boxes
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.inputs.camera import CameraFrame, CameraFrames
from namo_mapping.inputs.grid import LATCHED_TF_WAIT_S, GridInput
from namo_mapping.inputs.lasers import LaserInput
from namo_mapping.inputs.worker import LatestOnlyWorker
from namo_mapping.mapper import Mapper
from namo_mapping.ros.hub import Hub
from namo_mapping.sources.reader import Reader
from namo_mapping.sources.stamps import Stamp
from namo_ros.arrays import FastGrid, wire_array
from namo_ros.topics import MAP_REPLACED

BUFFER = 2**24
"""With a smaller buffer than a message needs, rospy queues old messages whatever the queue's size."""


def subscribe_arm(config: Config) -> ArmActivity:
    """Follow the `busy` topics of the configured arm and of NAMO's own."""
    arm = ArmActivity()
    for topic in {rospy.resolve_name(f"{name}/busy") for name in (config.topics.arm, "namo/arm")}:
        rospy.Subscriber(topic, Bool, lambda message: arm.set_busy(message.data, rospy.Time.now().to_nsec()))
    return arm


def subscribe_lasers(hub: Hub, lasers: Optional[LaserInput]) -> None:
    """Map each laser, and republish the first without the movable objects, for SLAM or AMCL.

    With no `lasers`, the first laser is only republished, unchanged.
    """
    topics, scan_type = hub.config.topics.lasers, numpy_msg(LaserScan)
    filtered = rospy.Publisher("namo/scan_filtered", scan_type, queue_size=4, tcp_nodelay=True)

    def republish(message: LaserScan, left_out: Any) -> None:
        message = copy.copy(message)
        message.ranges = wire_array(np.where(left_out, np.nan, message.ranges), np.float32)
        message.intensities = wire_array(message.intensities, np.float32)
        filtered.publish(message)

    def on_scan(message: LaserScan, topic: str) -> None:
        if lasers is None:
            republish(message, False)
        else:
            is_wanted = topic == topics[0] and filtered.get_num_connections()
            lasers.add(message, topic, republish if is_wanted else None)

    for topic in topics if lasers else topics[:1]:
        # The queue has room for several lasers that share a topic.
        rospy.Subscriber(topic, scan_type, hub.guarded(on_scan), topic, queue_size=4)


def subscribe_map(hub: Hub, mapper: Mapper, on_mapped: Callable[[], None] = lambda: None) -> None:
    """Map another node's grid and its updates. If that node is up, nothing is planned before its map has come."""
    topic = rospy.resolve_name(hub.config.topics.map)
    replaced = rospy.Publisher(MAP_REPLACED, Empty, queue_size=1)
    grid = GridInput(hub.service, mapper, topic, replaced.publish, on_mapped)
    worker = LatestOnlyWorker(hub.guarded(grid.add))
    is_advertised = topic in dict(rospy.get_published_topics())
    on_map = hub.guarded(
        lambda message: grid.merge(message, message._connection_header["callerid"], worker.put)
    )
    on_update = hub.guarded(lambda message: grid.merge(message, None, worker.put))
    maps = rospy.Subscriber(topic, FastGrid, on_map, queue_size=1, buff_size=BUFFER)
    rospy.Subscriber(f"{topic}_updates", numpy_msg(OccupancyGridUpdate), on_update, buff_size=BUFFER)
    hub.service.freshness.missing_input = lambda: grid.missing_input(
        is_advertised or maps.get_num_connections()
    )


def subscribe_camera(
    options: CameraOptions, reader: Reader, on_frame: Callable[[CameraFrame], None], guarded: Any
) -> CameraFrames:
    """Pass the camera's frames to `on_frame`, and drop those that it is too slow for."""
    # As in image_transport, the camera_info follows a remap of its image.
    info_topics = options.info, options.depth_info or info_beside(rospy.resolve_name(options.depth))
    frames = CameraFrames(options, reader, *map(rospy.resolve_name, info_topics))
    worker = LatestOnlyWorker(guarded(lambda pair: on_frame(frames.read(pair))))

    def on_image(message: Image, topic: str) -> None:
        pair = frames.pair(message, topic)
        if pair:
            worker.put(pair)

    for topic in info_topics:
        rospy.Subscriber(topic, CameraInfo, frames.calibrations.add, rospy.resolve_name(topic), queue_size=1)
    for topic in frames.image_topics:
        rospy.Subscriber(topic, Image, guarded(on_image), topic, queue_size=1, buff_size=BUFFER)
    return frames


def subscribe_objects(
    hub: Hub, options: CameraOptions, add: Callable[[List[MapObject], Stamp], None], is_latched: bool
) -> None:
    """Pass the objects of each ObjectArray or Detection3DArray to `add`, in the map frame and with their stamp."""
    service = hub.service

    def on_message(raw: rospy.AnyMsg) -> None:
        message = _decode_objects(raw)
        frame, stamp = message.header.frame_id, message.header.stamp.to_nsec()
        if is_latched:
            hub.frames.pose_of(frame, wait=LATCHED_TF_WAIT_S)
        if message._type == OBJECTS:
            objects = hub.objects_in(message)
        else:
            pose = service.environment.locate(frame, stamp, wait=1.0)
            objects = read_boxes(message, service.classes, options.class_by_label, pose)
        add(objects, stamp or service.environment.now())

    topic, queue_size = hub.config.topics.detections, 1 if is_latched else 2
    rospy.Subscriber(topic, rospy.AnyMsg, hub.guarded(on_message), queue_size=queue_size, buff_size=BUFFER)


def _decode_objects(raw: rospy.AnyMsg) -> Any:
    """Deserialise a message of either type. vision_msgs need be installed only if it is used."""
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
