#!/usr/bin/env python3
"""The world, the sensors and the arm server in Gazebo. The test stands in for mapping's namo/measure."""

import math
import unittest
from pathlib import Path

import numpy as np
import rospy
import shapely
from actionlib import GoalStatus, SimpleActionClient
from gazebo_support import MISSING, main, needs_gazebo
from geometry_msgs.msg import Twist, Vector3
from namo_msgs import msg
from namo_msgs.srv import MeasureObject
from sensor_msgs.msg import Image, LaserScan

from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.snapshot import Load
from namo_gazebo.world import ROBOT_MODEL, model_name
from namo_ros import convert
from namo_sim.files import load_scenario

if not MISSING:
    from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

    from namo_gazebo.ros.referee import ContactLog, read_bodies

SCENARIO = load_scenario(Path(__file__).with_name("odd.yaml"))
BOX = SCENARIO.objects[0]
TO = Pose(1.0, 2.12, math.pi / 2)


def body(name=BOX.id):
    return read_bodies(60)[name if name == ROBOT_MODEL else model_name(name)]


def state():
    return rospy.wait_for_message("namo/arm/state", msg.ArmState, 300)


@needs_gazebo
class Robot(unittest.TestCase):
    """The tests run in the order of their names, each from where the last one left the world."""

    @classmethod
    def setUpClass(cls):
        def measure(request):
            return True, "", request.expected.pose

        cls.service, cls.contacts = rospy.Service("namo/measure", MeasureObject, measure), ContactLog()
        cls.grasp = SimpleActionClient("namo/arm/grasp", msg.GraspAction)
        cls.release = SimpleActionClient("namo/arm/release", msg.ReleaseAction)
        cls.drive = rospy.Publisher("cmd_vel", Twist, queue_size=1)
        cls.fingers = rospy.Publisher("gripper_controller/command", JointTrajectory, queue_size=1)
        state()
        assert cls.grasp.wait_for_server(rospy.Duration(60)) and cls.release.wait_for_server(
            rospy.Duration(60)
        )

    def pick_up(self, item):
        goal = msg.GraspGoal(
            object=convert.object_msg(item), object_class=convert.class_msg(item.kind), grasp=1
        )
        return self.grasp.send_goal_and_wait(goal), self.grasp.get_goal_status_text()

    def assert_unseen(self):
        """Neither sensor sees the arm or its load. Returns the scan: subscribing again at once can hang."""
        rospy.sleep(1)
        depth = rospy.wait_for_message("camera/depth/image_raw", Image, 60)
        self.assertGreater(np.nanmin(np.frombuffer(depth.data, np.float32)), 0.3)
        scan = rospy.wait_for_message("scan", LaserScan, 60)
        self.assertGreater(min(scan.ranges), 0.35)
        return scan

    def test_1_the_sensors_show_the_scenario_and_every_object_stands(self):
        scan = self.assert_unseen()
        shapes = [
            SCENARIO.grid.outline,
            *(f.outline for f in SCENARIO.fixed),
            *(o.footprint for o in SCENARIO.objects),
        ]
        edges = shapely.union_all([shapely.LinearRing(shape) for shape in shapes])
        lidar = SCENARIO.start.to_world((-0.024, 0))
        rays = [Pose(*lidar, i * scan.angle_increment).to_world((r, 0)) for i, r in enumerate(scan.ranges)]
        self.assertLess(shapely.distance(shapely.points(rays), edges).max(), 0.06)
        pixels = np.frombuffer(rospy.wait_for_message("camera/rgb/image_raw", Image, 60).data, np.uint8)
        for color in ((255, 0, 0), (0, 255, 255)):
            self.assertGreater((pixels.reshape(-1, 3) == color).all(axis=1).sum(), 200)
        for item in SCENARIO.objects:
            np.testing.assert_allclose(body(item.id), (*item.pose.point, 0, 0), atol=0.01)

    def test_2_a_missed_grasp_is_reported(self):
        short = BOX.at(Pose(*BOX.pose.to_world((-0.08, 0)), BOX.pose.yaw))
        status, text = self.pick_up(short)
        self.assertEqual(status, GoalStatus.ABORTED)
        self.assertIn("the fingers missed", text)
        self.assertEqual(state().load.object.id, "")

    def test_3_a_box_is_stowed_and_set_down_upright(self):
        self.assertEqual(self.pick_up(BOX), (GoalStatus.SUCCEEDED, ""))
        self.assertEqual(state().load.object.id, BOX.id)
        self.assertLess(math.dist(body()[:2], body(ROBOT_MODEL)[:2]), 0.15)
        self.assertGreater(body().z, 0.4)
        self.assert_unseen()
        goal = msg.ReleaseGoal(load=convert.load_msg(Load(BOX, Grasp(LIFT, 1))), to=convert.pose_msg(TO))
        self.assertEqual(self.release.send_goal_and_wait(goal), GoalStatus.SUCCEEDED)
        np.testing.assert_allclose(body(), (*TO.point, 0, 0), atol=0.025)
        np.testing.assert_allclose(convert.pose_from(state().placed.pose).point, body()[:2], atol=0.015)

    def test_4_a_load_that_is_lost_is_reported(self):
        self.assertEqual(
            self.pick_up(BOX.at(convert.pose_from(state().placed.pose)))[0], GoalStatus.SUCCEEDED
        )
        opened = JointTrajectoryPoint(positions=[0.019, 0.019], time_from_start=rospy.Duration(0.3))
        self.fingers.publish(joint_names=["finger_left_joint", "finger_right_joint"], points=[opened])
        rospy.sleep(6)
        self.assertEqual(state().load.object.id, "")
        self.assertLess(body().z, 0.59)

    def test_5_a_contact_with_a_wall_is_heard(self):
        self.assertNotIn(ROBOT_MODEL, self.contacts.touched)
        self.drive.publish(linear=Vector3(x=-0.25))
        rospy.sleep(10)
        self.assertIn(ROBOT_MODEL, self.contacts.touched)


if __name__ == "__main__":
    main(Robot)
