"""The subscribers that the built-in mappers choose among."""

from __future__ import annotations

from typing import Any, Callable, Optional

import rospy
from rospy.numpy_msg import numpy_msg
from sensor_msgs.msg import LaserScan

from namo_core.values.objects import MapObject
from namo_mapping.chart import read_grid
from namo_mapping.mapper import Mapper
from namo_mapping.rgbd.options import CameraOptions
from namo_mapping.ros.camera import ArmGate
from namo_mapping.ros.checkpoint import ObjectLists
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.newest import BUFFER
from namo_ros.arrays import FastGrid
from namo_ros.node import every

_SAVE_PERIOD_S = 0.5
TF_WAIT_S = 10.0
"""A latched message comes only once, and may come before tf does."""


def start_mapper(hub: Hub, camera: Optional[CameraOptions] = None) -> Mapper:
    """The pipeline on the hub's layers, in step with the arm."""
    config, kept = hub.config, ObjectLists()
    with hub.update(None) as layers:
        hub.mapper = mapper = Mapper(
            layers, config.robot, config.object_classes.values(), config.scans, camera
        )
        mapper.tracker.recall(*kept.load(hub.classes))

    def save() -> None:
        with hub.update(None):
            kept.save(mapper.tracker.memory)

    def on_lift(item: MapObject, _: rospy.Time) -> None:
        mapper.vacate(item)
        save()

    hub.on_lift(on_lift)
    hub.on_place(lambda item, _: mapper.settle(item))
    every(_SAVE_PERIOD_S, save)
    return mapper


def read_lasers(
    hub: Hub,
    mapper: Mapper,
    arm: Optional[ArmGate] = None,
    on_read: Optional[Callable[[str, Any], None]] = None,
) -> None:
    """`on_read` is told each sweep's topic and stamp."""

    def on_scan(message: LaserScan, topic: str) -> None:
        reading = hub.reader.sweep(message)
        with hub.update(None):
            if not (arm and arm.was_busy(message.header.stamp)):
                mapper.add_sweep(*reading)
                if on_read:
                    on_read(topic, message.header.stamp)

    for topic in hub.config.topics.lasers:
        # Several lasers may share a topic.
        rospy.Subscriber(topic, numpy_msg(LaserScan), hub.guarded(on_scan), topic, queue_size=4)


def read_map(hub: Hub, mapper: Mapper, on_read: Callable[[], None] = lambda: None) -> None:
    def on_grid(message: Any) -> None:
        grid = read_grid(message, hub.frames.pose_of(message.header.frame_id, wait=TF_WAIT_S))
        with hub.update(None):
            if grid:
                mapper.add_map(*grid)
            on_read()

    rospy.Subscriber(hub.config.topics.map, FastGrid, hub.guarded(on_grid), queue_size=1, buff_size=BUFFER)
