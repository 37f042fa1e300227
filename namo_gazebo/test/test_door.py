#!/usr/bin/env python3
"""The whole system moves a box out of a doorway, by Gazebo's own state."""

import math
import unittest

import rospy
from gazebo_support import main, needs_gazebo
from namo_msgs.msg import NavigateActionResult

from namo_gazebo.scoring import faults
from namo_sim.files import load_scenario


@needs_gazebo
class Door(unittest.TestCase):
    def test_the_box_is_relocated_and_the_goal_reached(self):
        from namo_gazebo.ros.referee import ContactLog, read_bodies

        scenario, contacts = load_scenario("door"), ContactLog()
        result = rospy.wait_for_message("namo/navigate/result", NavigateActionResult).result
        bodies = read_bodies(60)
        self.assertEqual((result.outcome, result.reason), ("reached", ""))
        self.assertTrue(contacts.heard.is_set())
        self.assertEqual(faults(scenario, bodies, contacts.touched), [])
        self.assertGreater(math.dist(bodies["object_b01"][:2], scenario.objects[0].pose.point), 0.3)


if __name__ == "__main__":
    main(Door)
