#!/usr/bin/env python3
"""case1.launch, as the demo runs it."""

import os
import subprocess
import sys
import unittest
from pathlib import Path

import rospy
from visualization_msgs.msg import MarkerArray

from namo_sim.files import find_scenario, load_scenario
from namo_sim.records.run_record import read_record
from namo_sim.records.validation import validate_run
from support import ROOT, Heard, main, until

CHECKER = Path(os.environ.get("NAMO_SHARED", ROOT.parent / "shared"), "tools", "check_run.py")


class Case1(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.markers = Heard("namo/markers/decision", MarkerArray)
        cls.path = Path(rospy.get_param("namo_runner/record"))
        until(cls.path.exists, "the record", patience=1000)
        cls.addClassCleanup(cls.path.unlink)

    def test_reaches_the_goal_by_a_valid_run(self):
        record = read_record(self.path)
        self.assertEqual((record["outcome"], record["cause"], record["sim"]), ("reached", "none", "embedded"))
        validate_run(load_scenario("case1"), record)

    @unittest.skipUnless(CHECKER.is_file(), "the reference checker is absent")
    def test_the_reference_checker_agrees(self):
        subprocess.run([sys.executable, CHECKER, find_scenario("case1"), self.path], check=True)

    def test_both_frontiers_are_drawn(self):
        layers = {marker.ns for message in self.markers for marker in message.markers}
        self.assertLessEqual({"detour frontier", "clearing frontier"}, layers)

    def test_the_nodes_are_told_nothing_of_the_true_world(self):
        told = rospy.get_param("namo")
        self.assertEqual(set(told), {"scenario", "stuck_objects", "operator_state"})
        self.assertEqual(told["stuck_objects"], "[]")
        expected = {"workspace", "robot", "classes", "goal_radius", "mapper", "scans", "drive", "settings"}
        self.assertEqual(set(told["scenario"]), expected | {"arm_interface", "keep_out", "keep_clear"})
        self.assertNotIn("b01", str(told))


if __name__ == "__main__":
    main(Case1)
