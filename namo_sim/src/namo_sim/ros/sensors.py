"""What the embedded robot publishes: tf, scans and detections."""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np
import rospy
from geometry_msgs.msg import Transform, TransformStamped, Vector3
from namo_msgs.msg import ObjectArray
from rospy.numpy_msg import numpy_msg
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from namo_core.configuration.config import Config
from namo_core.values.geometry import Pose
from namo_ros import convert
from namo_ros.arrays import FastGrid, wire_array
from namo_sim.world.sensor import SimulatedSensor, fixed_layer
from namo_sim.world.true_world import TrueWorld

_RAYS_PER_CELL = 1.5
_MAX_RAYS = 20_000
_TELLINGS = 4


class Sensors:
    def __init__(self, config: Config, world: TrueWorld) -> None:
        self._frames = config.frames
        self._transforms = rospy.Publisher("/tf", TFMessage, queue_size=100)
        self._scans = rospy.Publisher(config.topics.lasers[0], numpy_msg(LaserScan), queue_size=5)
        self._detections = rospy.Publisher(config.topics.detections, ObjectArray, queue_size=5)
        self._world, self._senses = world, SimulatedSensor(world)
        self._view: Any = None
        self._maps = (
            rospy.Publisher(config.topics.map, FastGrid, queue_size=1, latch=True)
            if world.scenario.knows
            else None
        )
        self._tellings = _TELLINGS * bool(world.scenario.knows)
        self._sensed: Tuple[Any, Any] = (None, ())

    def publish_pose(self, stamp: rospy.Time) -> None:
        self._send_links(stamp, (self._frames.map, self._frames.base, self._world.pose))

    def publish_what_is_known(self, stamp: rospy.Time) -> None:
        """The map as map_server would, and the objects as a few frames of a detector that sees them all."""
        scenario, frame = self._world.scenario, self._frames.map
        if self._maps and self._tellings and self._detections.get_num_connections():
            self._tellings -= 1
            self._maps.publish(convert.occupancy_msg(scenario.grid, fixed_layer(scenario), frame, stamp))
            if scenario.knows == "all":
                self._detections.publish(convert.objects_msg(self._world.listed, frame, stamp))

    def publish_view(self, stamp: rospy.Time) -> None:
        scenario = self._world.scenario
        fov, reach = scenario.task.robot.fov, scenario.sensor.range
        rays = min(math.ceil(_RAYS_PER_CELL * fov * scenario.grid.span(reach)) + 2, _MAX_RAYS)
        view = (self._world.pose, tuple(self._world.objects.values()), self._world.people)
        if view != self._view:
            self._view, self._sensed = view, (self._senses.scan(rays), self._senses.observe().objects)
        ranges, objects = self._sensed
        self._detections.publish(convert.objects_msg(objects, self._frames.map, stamp))
        self._send_scan(stamp, -fov / 2, fov / (rays - 1), ranges)

    def _send_links(self, stamp: rospy.Time, *links: Tuple[str, str, Pose]) -> None:
        transforms = []
        for parent, child, pose in links:
            transform = Transform(Vector3(pose.x, pose.y, 0), convert.pose3_msg(pose).orientation)
            transforms.append(TransformStamped(rospy.Header(0, stamp, parent), child, transform))
        self._transforms.publish(transforms)

    def _send_scan(self, stamp: rospy.Time, first: float, step: float, ranges: Any) -> None:
        self._scans.publish(
            header=rospy.Header(0, stamp, self._frames.base),
            angle_min=first,
            angle_max=first + step * (len(ranges) - 1),
            angle_increment=step,
            range_max=self._world.scenario.sensor.range,
            ranges=wire_array(ranges, np.float32),
            intensities=wire_array([], np.float32),
        )
