"""Mapper `scan`: a laser gives the fixed obstacles, and a detector the objects."""

from __future__ import annotations

from typing import Dict, Optional

import numpy as np
import rospy
from namo_msgs.msg import ObjectArray
from rospy.numpy_msg import numpy_msg
from sensor_msgs.msg import LaserScan

from namo_core.checks import check_numbers
from namo_core.errors import InputError
from namo_core.geometry import Pose
from namo_core.objects import MapObject
from namo_core.ros.convert import yaw_from
from namo_mapping.ros.hub import Hub
from namo_mapping.scans import Scan, ScanMapper


class _Source:
    def __init__(self, hub: Hub) -> None:
        self._hub, self._mapper = hub, ScanMapper(hub.config.robot, hub.config.scans)
        self._scan: Optional[Scan] = None
        self._scanned = self._detected = rospy.Time()
        self._placed: Dict[str, rospy.Time] = {}

    def on_scan(self, message: LaserScan) -> None:
        scan = self._read(message)
        with self._hub.update(None) as layers:
            self._mapper.add_scan(layers, scan)
            self._scan, self._scanned = scan, message.header.stamp
            self._claim()

    def on_detections(self, message: ObjectArray) -> None:
        stamp = message.header.stamp or rospy.Time.now()
        objects, (robot, _) = self._hub.objects_in(message), self._hub.frames.robot()
        with self._hub.update(None) as layers:
            # A frame from before a release would put the object back.
            self._placed = {name: when for name, when in self._placed.items() if 0 <= (when - stamp).secs < 2}
            layers.detect(item for item in objects if item.id not in self._placed)
            if self._scan and abs((stamp - self._scanned).to_sec()) < 0.5:
                self._mapper.forget_missing(layers, objects, self._scan, robot)
            self._detected = stamp
            self._claim()

    def on_place(self, item: MapObject, stamp: rospy.Time) -> None:
        self._placed[item.id] = stamp

    def _claim(self) -> None:
        """The map is as fresh as the older of its two inputs."""
        with self._hub.update(min(self._scanned, self._detected)):
            pass

    def _read(self, message: LaserScan) -> Scan:
        check_numbers((message.angle_min, message.angle_increment), "scan angles")
        if not message.range_max > 0:
            raise InputError(f"scan: range_max is {message.range_max}")
        sensor = self._hub.frames.transform(message.header.frame_id, message.header.stamp).transform
        pose = Pose(sensor.translation.x, sensor.translation.y, yaw_from(sensor.rotation))
        upside_down = sensor.rotation.x**2 + sensor.rotation.y**2 > 0.5
        ranges = np.array(message.ranges, np.float64)
        ranges[(ranges < message.range_min) | (ranges <= 0)] = np.nan
        angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
        return Scan(pose, pose.yaw + (-angles if upside_down else angles), ranges, message.range_max)


def connect(hub: Hub) -> None:
    source, topics = _Source(hub), hub.config.topics
    hub.on_place(source.on_place)
    rospy.Subscriber(topics.scan, numpy_msg(LaserScan), hub.guarded(source.on_scan), queue_size=2)
    rospy.Subscriber(topics.detections, ObjectArray, hub.guarded(source.on_detections), queue_size=2)
