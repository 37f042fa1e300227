#!/usr/bin/env python3
"""Detector `tags` with a laser and a plain camera. A stand-in for apriltag_ros publishes the tags that face it."""

import math
import unittest

import numpy as np
import rospy
from geometry_msgs.msg import Quaternion, Transform, TransformStamped, Vector3
from namo_msgs.msg import NavigateAction, NavigateGoal
from namo_msgs.srv import MeasureObject
from rig import Rig
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Image
from tf2_msgs.msg import TFMessage

from namo_core.values.geometry import Pose
from namo_mapping.ros.parameters import read_camera_options
from namo_ros import convert
from namo_ros.node import read_config
from namo_sim.files import load_scenario
from support import Caller, Heard, main, until

SCENARIO = load_scenario("joint")
EYE = np.array([(0, 0, 1, 0.05), (-1, 0, 0, 0), (0, -1, 0, 0.1), (0, 0, 0, 1)])


def link(stamp, parent, child, matrix):
    turn = Quaternion(*Rotation.from_matrix(matrix[:3, :3]).as_quat())
    return TransformStamped(rospy.Header(0, stamp, parent), child, Transform(Vector3(*matrix[:3, 3]), turn))


class TagRig(Rig):
    def __init__(self, config):
        self.tags, self.tf = (
            read_camera_options(config).tag_by_frame.values(),
            rospy.Publisher("/tf", TFMessage, queue_size=50),
        )
        self.mount = rospy.Publisher("/tf_static", TFMessage, queue_size=1, latch=True)
        self.mount.publish([link(rospy.Time(), config.frames.base, "eye", EYE)])
        super().__init__(config, SCENARIO)

    def sense(self):
        super().sense()
        for tag in self.tags:
            item = self.world.objects.get(tag.object_id)
            x, y, yaw = (
                self.world.pose.inverse.compose(item.pose.compose(Pose(*tag.at, tag.facing)))
                if item
                else (0, 0, 0)
            )
            out, pose = (math.cos(yaw), math.sin(yaw), 0), np.eye(4)
            pose[:3] = np.column_stack((np.cross((0, 0, 1), out), (0, 0, 1), out, (x, y, 0.15)))
            if abs(y) < x < 3 and np.dot(out[:2], (x, y)) < 0:
                self.tf.publish([link(self.now, "eye", tag.frame, np.linalg.solve(EYE, pose))])


class Tags(unittest.TestCase):
    def test_the_tagged_boxes_are_measured_and_moved_on_the_way_to_the_goal(self):
        rig, pictures = TagRig(read_config()), Heard("namo/detector/image", Image)
        picture = until(lambda: pictures, "the detector's picture")[0]
        self.assertEqual((picture.width, picture.encoding), (640, "rgb8"))

        first, measure = SCENARIO.objects[0], rospy.ServiceProxy("namo/measure", MeasureObject)
        off = convert.object_msg(first.at(first.pose.compose(Pose(0.05, 0.03))))
        reply = until(lambda: next((each for each in [measure(off)] if each.found), None), "a measurement")
        self.assertLess(math.dist(convert.pose_from(reply.pose).point, first.pose.point), 1e-3)
        off.id = "untagged"
        self.assertIn("no tag of untagged", measure(off).reason)

        goal = NavigateGoal(target=convert.stamped_msg(Pose(*SCENARIO.task.goal.center), "map"))
        self.assertEqual(
            Caller("namo/navigate", NavigateAction).send(goal).ends().relocations, SCENARIO.h_min
        )
        self.assertTrue(SCENARIO.task.goal.contains(rig.world.pose))


if __name__ == "__main__":
    main(Tags)
