#!/usr/bin/env python3
"""Nodes started one by one, with the goal sent as early as can be; and Ctrl-C."""

import json
import signal
import subprocess
import sys
import unittest

import rospy
from namo_msgs.msg import NavigateAction, NavigateGoal
from rig import ROOMS, Rig
from roslib.packages import find_node
from tf2_msgs.msg import TFMessage

from namo_core.values.geometry import Pose
from namo_ros import convert
from namo_ros.node import read_config
from namo_sim.records.validation import validate_run
from support import PATIENCE_S, Caller, main, pid_of, set_up_runner, until


class Nodes(unittest.TestCase):
    """Starts nodes for one test. The simulator, once started, lives as long as the process."""

    rig = None

    def setUp(self):
        self.processes = []
        if self.rig:
            self.rig.restore()

    def tearDown(self):
        for process in self.processes:
            process.kill()
            process.wait()

    def start(self, package, node, *args):
        self.processes.append(subprocess.Popen([find_node(package, node)[0], *args]))
        return self.processes[-1]

    def start_simulator(self):
        Nodes.rig = self.rig or Rig(read_config())

    def run_in_order(self, *names, late_tf):
        """The node `late_tf` gets its transforms only a second after the last node has started."""
        navigate = Caller("namo/navigate", NavigateAction)
        for name in names:
            if name == "simulator":
                self.start_simulator()
                continue
            process = self.start(f"namo_{name}", name, *["/tf:=/late_tf"] * (name == late_tf))
            until(lambda name=name, process=process: pid_of(f"namo_{name}") == process.pid, name)
            if name == "decision":
                goal = navigate.send(
                    NavigateGoal(target=convert.stamped_msg(Pose(*ROOMS.task.goal.center), "site"))
                )
        self.rig.run_for(1)
        self.assertEqual(self.rig.world.pose, ROOMS.start)
        relay = rospy.Subscriber(
            "/tf", TFMessage, rospy.Publisher("/late_tf", TFMessage, queue_size=100).publish
        )
        self.addCleanup(relay.unregister)
        self.assertEqual(goal.ends().relocations, 1)
        self.assertTrue(ROOMS.task.goal.contains(self.rig.world.pose))


class BeforeTheClock(Nodes):
    """This needs a master on which no clock has ever run, so start_order.test gives it a launch of its own."""

    def test_the_goal_comes_before_all_else_and_the_clock_last(self):
        self.run_in_order("decision", "execution", "planner", "mapping", "simulator", late_tf="execution")


class StartOrder(Nodes):
    def test_the_clock_comes_first_and_the_planner_last(self):
        self.run_in_order("simulator", "mapping", "decision", "execution", "planner", late_tf="decision")
        # A runner that only listens records a client's goal.
        record = self.start_runner(autostart=False)
        until(record.exists, "the record")
        self.assertEqual(validate_run(ROOMS, json.loads(record.read_text())).relocations, 1)

    def start_runner(self, autostart):
        record = set_up_runner(self, autostart)
        self.start("namo_sim", "runner")
        return record

    def test_ctrl_c_in_mid_run_leaves_a_whole_record(self):
        self.shut_down_in_mid_run(decision_dies_first=False)

    def test_ctrl_c_leaves_a_whole_record_if_the_decision_node_is_killed_first(self):
        self.shut_down_in_mid_run(decision_dies_first=True)

    def shut_down_in_mid_run(self, decision_dies_first):
        self.start_simulator()
        fired = self.rig.during("withdraw", lambda: self.rig.faults.update(stuck=1))
        record = self.start_runner(autostart=True)
        for name in ("execution", "planner", "mapping", "decision"):
            self.start(f"namo_{name}", name)
        until(lambda: fired, "the release")
        self.rig.run_for(1)
        self.assertFalse(record.exists())
        if decision_dies_first:
            decision = self.processes.pop()
            decision.kill()
            decision.wait()
            self.rig.run_for(1)
        for process in self.processes:  # As roslaunch does: all at once.
            process.send_signal(signal.SIGINT)
        for process in self.processes:
            self.assertEqual(process.wait(PATIENCE_S), 0)
        self.assertEqual(list(record.parent.iterdir()), [record])
        written = json.loads(record.read_text())
        self.assertEqual(
            (written["outcome"], written["cause"], written["relocations"]),
            ("cancelled", "cancelled", 1),
            written["reason"],
        )
        validate_run(ROOMS, written)


if __name__ == "__main__":
    main(BeforeTheClock if "before_the_clock" in sys.argv else StartOrder)
