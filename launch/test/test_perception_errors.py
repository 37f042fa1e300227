#!/usr/bin/env python3
"""scenario.launch with `faults`: the four nodes on a map that has Hydra's errors."""

import unittest

import rospy
from namo_msgs.msg import ObjectArray

from namo_sim.files import load_scenario
from namo_sim.records.validation import validate_run
from support import main, runner_record


class PerceptionErrors(unittest.TestCase):
    def test_a_merged_pair_is_cleared_and_recorded_under_its_true_names(self):
        record = runner_record(self)
        self.assertEqual((record["outcome"], record["reason"], record["faults"]), ("reached", "", "hydra"))
        validate_run(load_scenario("joint"), record)
        self.assertEqual({step["object"] for step in record["actions"] if "object" in step}, {"b01", "b02"})
        mapped = rospy.wait_for_message("namo/objects", ObjectArray).objects
        self.assertEqual({item.id[0] for item in mapped}, {"o"})


if __name__ == "__main__":
    main(PerceptionErrors)
