#!/usr/bin/env python3
"""Detections with no ids: as a vision_msgs/Detection3DArray where that is installed, else as an ObjectArray."""

import math
import unittest

import rospy
from geometry_msgs.msg import Vector3
from namo_msgs.msg import NavigateAction, NavigateGoal, Object, ObjectArray
from rig import Rig

from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_ros import convert
from namo_ros.node import read_config
from namo_sim.files import load_scenario
from support import Caller, main

try:
    from vision_msgs import msg as vision
except ImportError:
    vision = None

SCENARIO = load_scenario("joint")


def without_ids(message):
    if not vision:
        return ObjectArray(
            message.header, [Object("", each.class_name, each.pose) for each in message.objects], []
        )
    poses = (convert.pose3_msg(convert.pose_from(each.pose), 0.125) for each in message.objects)
    boxes, label = (
        (vision.BoundingBox3D(pose, Vector3(0.3, 0.055, 0.25)) for pose in poses),
        vision.ObjectHypothesisWithPose(id=3, score=0.9),
    )
    return vision.Detection3DArray(
        message.header, [vision.Detection3D(results=[label], bbox=box) for box in boxes]
    )


class ByPlace(Rig):
    """Its arm, like a real one, takes what stands there, whatever that is called."""

    def take_hold(self, target):
        self.held_as, place = target.item.id, target.item.pose.point
        nearest = min(self.world.objects.values(), key=lambda item: math.dist(item.pose.point, place))
        super().take_hold(target._replace(item=nearest))

    def _renamed(self, item):
        return MapObject(self.held_as, item.kind, item.pose)

    @property
    def load(self):
        load = self.world.load
        return load and load._replace(item=self._renamed(load.item))

    def lower(self, to):
        return self._renamed(super().lower(to))


class Nameless(unittest.TestCase):
    def test_a_pair_gets_two_ids_and_is_cleared(self):
        config = read_config()
        detections = rospy.Publisher(
            config.topics.detections, vision.Detection3DArray if vision else ObjectArray, queue_size=5
        )
        rospy.Subscriber("named", ObjectArray, lambda message: detections.publish(without_ids(message)))
        rig = ByPlace(
            config.model_copy(update={"topics": config.topics.model_copy(update={"detections": "named"})}),
            SCENARIO,
        )
        goal = NavigateGoal(target=convert.stamped_msg(Pose(*SCENARIO.task.goal.center), "map"))
        result = Caller("namo/navigate", NavigateAction).send(goal).ends()
        self.assertEqual(sorted(each.object_id for each in result.actions if each.object_id), ["o01", "o02"])
        self.assertTrue(SCENARIO.task.goal.contains(rig.world.pose))
        self.assertEqual(
            sorted(each.id for each in rospy.wait_for_message("namo/objects", ObjectArray).objects),
            ["o01", "o02"],
        )


if __name__ == "__main__":
    main(Nameless)
