"""What the Gazebo rostests share."""

import os
import unittest

MISSING = os.environ.get("NAMO_GAZEBO_MISSING", "the workspace is not sourced").strip()

needs_gazebo = unittest.skipIf(MISSING, f"Gazebo's stack is not installed: {MISSING}")


def main(case):
    import rospy
    import rostest

    if MISSING:
        print(f"skipped: {case.__unittest_skip_why__}")
    rospy.init_node("test")
    rostest.rosrun("namo_gazebo", case.__name__, case)
