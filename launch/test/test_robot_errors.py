#!/usr/bin/env python3
"""scenario.launch with `faults:=robot`: the four nodes on a noisy laser and a pose that drifts and jumps."""

import math
import unittest

import rospy
from namo_msgs.msg import NavigateResult

from namo_sim.files import load_scenario
from namo_sim.records.validation import validate_run
from support import main, runner_record


class RobotErrors(unittest.TestCase):
    def test_a_pair_is_cleared_and_the_record_holds_the_true_path(self):
        record = runner_record(self)
        self.assertEqual((record["outcome"], record["reason"], record["mapper"]), ("reached", "", "scan"))
        validate_run(load_scenario("joint"), record)
        believed = rospy.wait_for_message("namo/result", NavigateResult).actions[-1].path[-1]
        self.assertTrue(1e-5 < math.dist(record["actions"][-1]["path"][-1], (believed.x, believed.y)) < 0.1)


if __name__ == "__main__":
    main(RobotErrors)
