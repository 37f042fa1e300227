"""The subscribers that the built-in mappers choose among."""

from __future__ import annotations

import copy
import threading
import time
from typing import Any, Callable, Optional

import numpy as np
import rospy
from map_msgs.msg import OccupancyGridUpdate
from rospy.numpy_msg import numpy_msg
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Empty

from namo_core.values.objects import MapObject
from namo_mapping.mapper import Mapper
from namo_mapping.ros.camera import ArmGate
from namo_mapping.ros.checkpoint import ObjectLists
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.newest import BUFFER, LatestOnlyWorker
from namo_mapping.sources.depth.options import CameraOptions
from namo_mapping.sources.grid import read_grid, with_update
from namo_ros.arrays import FastGrid, wire_array
from namo_ros.node import every
from namo_ros.topics import MAP_REPLACED

_SAVE_PERIOD_S = 0.5
_MAP_WAIT_S = 20.0
"""A node may offer a map and send none."""
TF_WAIT_S = 10.0
"""A latched message comes only once, and may come before tf does."""


def start_mapper(hub: Hub, camera: Optional[CameraOptions] = None) -> Mapper:
    """The pipeline on the hub's layers, in step with the arm."""
    config, kept = hub.config, ObjectLists()
    with hub.update(None) as layers:
        hub.mapper = mapper = Mapper(
            layers,
            config.robot,
            config.object_classes.values(),
            config.scans,
            camera,
            has_sensors=config.mapper != "layers",
        )
        mapper.tracker.restore(*kept.load(hub.classes))

    def save() -> None:
        with hub.update(None):
            kept.save(mapper.tracker.memory)

    def on_lift(item: MapObject, _: rospy.Time) -> None:
        mapper.vacate(item)
        save()

    hub.on_lift(on_lift)
    hub.on_place(lambda item, _: mapper.pin(item))
    every(_SAVE_PERIOD_S, save)
    return mapper


class _FilteredScans:
    """The topic from which SLAM or AMCL reads the first laser."""

    def __init__(self) -> None:
        self._publisher = rospy.Publisher(
            "namo/scan_filtered", numpy_msg(LaserScan), queue_size=4, tcp_nodelay=True
        )

    @property
    def is_read(self) -> bool:
        return bool(self._publisher.get_num_connections())

    def publish(self, scan: LaserScan, left_out: Any = False) -> None:
        """Publish a copy of a scan, in which the rays of the mask `left_out` are NaN."""
        scan = copy.copy(scan)
        scan.ranges = wire_array(np.where(left_out, np.nan, scan.ranges), np.float32)
        scan.intensities = wire_array(scan.intensities, np.float32)
        self._publisher.publish(scan)


def read_lasers(
    hub: Hub,
    mapper: Mapper,
    arm: Optional[ArmGate] = None,
    on_read: Optional[Callable[[str, Any], None]] = None,
) -> None:
    """Map each laser's scans, and publish the first one's without the movable objects, for SLAM or AMCL.

    `on_read` is told each sweep's topic and stamp.
    """
    filtered = _FilteredScans()

    def on_scan(message: LaserScan, topic: str) -> None:
        is_passed_on = topic == hub.config.topics.lasers[0] and filtered.is_read
        on_objects = np.zeros(len(message.ranges), bool)
        try:
            scan, place = hub.reader.scan(message)
            with hub.update(None):
                if not (arm and arm.was_busy(message.header.stamp)):
                    mapper.add_scan(scan, place)
                    if on_read:
                        on_read(topic, message.header.stamp)
                if is_passed_on:
                    on_objects = mapper.rays_on_objects(scan, place.robot)
        finally:
            # A scan that tf cannot place goes out as it is: localisation needs it to make the map frame.
            if is_passed_on:
                filtered.publish(message, on_objects)

    for topic in hub.config.topics.lasers:
        # Several lasers may share a topic.
        rospy.Subscriber(topic, numpy_msg(LaserScan), hub.guarded(on_scan), topic, queue_size=4)


def relay_scan(hub: Hub) -> None:
    """Publish the first laser's scans unchanged for SLAM or AMCL, where the mapper does not read them itself."""
    relay = hub.guarded(_FilteredScans().publish)
    rospy.Subscriber(hub.config.topics.lasers[0], numpy_msg(LaserScan), relay, queue_size=4)


def read_map(hub: Hub, mapper: Mapper, on_read: Callable[[], None] = lambda: None) -> None:
    """With its updates. Where a node offers the map, nothing is planned before it has come."""
    config, lock, started = hub.config, threading.Lock(), time.monotonic()
    topic, last, is_read = rospy.resolve_name(config.topics.map), None, False
    replaced, publisher = rospy.Publisher(MAP_REPLACED, Empty, queue_size=1), ""

    def take(message: Any) -> None:
        nonlocal is_read
        frame = hub.frames.pose_of(message.header.frame_id, wait=TF_WAIT_S)
        grid = read_grid(message, frame, config.scans.occupied_from)
        with hub.update(None):
            if grid and mapper.add_map(*grid, publisher):
                rospy.loginfo(
                    "a different map has come on %s, so all that was seen on the old one is forgotten", topic
                )
                replaced.publish()
            is_read = True
            on_read()

    def on_message(message: Any, is_whole: bool) -> None:
        nonlocal last, publisher
        with lock:
            if is_whole:
                publisher = message._connection_header["callerid"]
            if is_whole or last is not None:
                last = message if is_whole else with_update(last, message)
                newest.put(last)

    def lacks() -> str:
        is_due = not is_read and time.monotonic() - started < _MAP_WAIT_S
        return f"the map on {topic}" if is_due and (is_offered or maps.get_num_connections()) else ""

    newest, is_offered = LatestOnlyWorker(hub.guarded(take)), topic in dict(rospy.get_published_topics())
    maps = rospy.Subscriber(topic, FastGrid, hub.guarded(on_message), True, queue_size=1, buff_size=BUFFER)
    rospy.Subscriber(
        f"{topic}_updates", numpy_msg(OccupancyGridUpdate), hub.guarded(on_message), False, buff_size=BUFFER
    )
    hub.lacks = lacks
