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

from namo_core.config import Config
from namo_core.ros import convert
from namo_core.ros.arrays import wire_array
from namo_sim.sensing import Senses
from namo_sim.world import TrueWorld

_RAYS_PER_CELL = 1.5
_MAX_RAYS = 20_000


class Sensors:
    def __init__(self, config: Config, world: TrueWorld) -> None:
        self._frames = config.frames
        self._transforms = rospy.Publisher("/tf", TFMessage, queue_size=100)
        self._scans = rospy.Publisher(config.topics.scan, numpy_msg(LaserScan), queue_size=5)
        self._detections = rospy.Publisher(config.topics.detections, ObjectArray, queue_size=5)
        self._world, self._senses = world, Senses(world)
        self._view: Any = None
        self._sensed: Tuple[Any, Any] = (None, ())

    def publish_pose(self, stamp: rospy.Time) -> None:
        pose = convert.pose3_msg(self._world.pose)
        transform = Transform(Vector3(pose.position.x, pose.position.y, 0), pose.orientation)
        header = rospy.Header(0, stamp, self._frames.map)
        self._transforms.publish([TransformStamped(header, self._frames.base, transform)])

    def publish_view(self, stamp: rospy.Time) -> None:
        scenario = self._world.scenario
        fov, reach = scenario.task.robot.fov, scenario.sensor.range
        rays = min(math.ceil(_RAYS_PER_CELL * fov * scenario.grid.span(reach)) + 2, _MAX_RAYS)
        view = (self._world.pose, tuple(self._world.objects.values()))
        if view != self._view:
            self._view, self._sensed = view, (self._senses.scan(rays), self._senses.observe().objects)
        ranges, objects = self._sensed
        self._detections.publish(convert.objects_msg(objects, self._frames.map, stamp))
        self._scans.publish(
            header=rospy.Header(0, stamp, self._frames.base),
            angle_min=-fov / 2,
            angle_max=fov / 2,
            angle_increment=fov / (rays - 1),
            range_max=reach,
            ranges=wire_array(ranges, np.float32),
            intensities=wire_array([], np.float32),
        )
