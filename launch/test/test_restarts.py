#!/usr/bin/env python3
"""Each node is killed in mid-run, and roslaunch respawns it."""

import os
import signal

import numpy as np
from actionlib_msgs.msg import GoalStatus
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from rig import RigCase

from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.grid import UNKNOWN
from namo_ros import convert
from namo_sim.ros.simulator import TICK_S
from support import Caller, main, pid_of, until

FAR = (2.4, 0.4)
"""Five seconds away, in two goals for move_base."""


class Restarts(RigCase):
    def kill_during(self, phase, node, how=signal.SIGKILL):
        pid = until(lambda: pid_of(node), node)
        return self.rig.during(phase, lambda: os.kill(pid, how))

    def assert_halts_without(self, node, seconds):
        """The node is frozen first, so that the time it takes to respawn plays no part."""
        pid = until(lambda: pid_of(node), node)
        fired = self.kill_during("drive", node, signal.SIGSTOP)
        goal = self.go(*FAR)
        try:
            self.assert_stops_within(seconds, fired)
            self.assertTrue(self.rig.base_was_cancelled, "the base only stopped because it arrived")
        finally:
            os.kill(pid, signal.SIGKILL)
        return goal

    def assert_is_told_of_the_death(self, goal):
        result = goal.ends(GoalStatus.ABORTED, "died during this goal", cause=Cause.UNAVAILABLE)
        until(lambda: goal.handle.get_result() is not None, "actionlib's client to take the result")
        self.assertEqual(goal.handle.get_goal_status(), GoalStatus.ABORTED)
        return result

    def test_without_mapping_the_robot_halts_and_then_carries_on(self):
        self.assert_halts_without("namo_mapping", self.config.timeouts.supervision + 1).ends()

    def test_without_execution_the_robot_halts_and_then_carries_on(self):
        self.assert_halts_without("namo_execution", self.config.timeouts.supervision + 5 * TICK_S).ends()

    def test_without_decision_the_robot_halts_and_the_goal_ends_with_the_reason(self):
        goal = self.assert_halts_without("namo_decision", self.config.timeouts.supervision + 5 * TICK_S)
        self.assertEqual(self.assert_is_told_of_the_death(goal).outcome, "gave_up")

    def test_a_goal_that_had_ended_is_not_ended_again_after_a_respawn(self):
        self.go(0.6, 0.6).ends()
        self.kill_during("drive", "namo_decision")
        caller = Caller("namo/move_base", MoveBaseAction)
        goal = caller.send(MoveBaseGoal(convert.stamped_msg(Pose(*FAR), self.config.frames.map)))
        self.assert_is_told_of_the_death(goal)
        self.go(0.6, 0.6).ends()
        caller.check_single_endings()

    def test_mapping_keeps_the_map_and_the_load(self):
        self.assert_arrives(self.go())
        self.setUp()
        self.rig.run_for(1)
        known = np.count_nonzero(self.snapshot().occupancy != UNKNOWN)
        fired, old = self.kill_during("lift", "namo_mapping"), pid_of("namo_mapping")
        goal = self.go()
        until(lambda: fired and pid_of("namo_mapping") not in (old, None), "the respawn")
        restored = until(self.snapshot, "a snapshot")
        self.assertGreaterEqual(np.count_nonzero(restored.occupancy != UNKNOWN), known)
        self.assert_valid_run(goal)
        self.await_true_map()

    def test_execution_killed_with_the_box_just_lifted(self):
        fired = self.kill_during("lift", "namo_execution")
        self.assertEqual(self.assert_valid_run(self.go()).relocations, 1)
        self.assertTrue(fired)

    def test_decision_killed_during_a_carry_leaves_the_box_to_the_next_goal(self):
        self.kill_during("lift", "namo_decision")
        self.assert_is_told_of_the_death(self.go())
        self.assertIsNotNone(self.world.load)
        self.await_true_map()
        self.assert_arrives(self.go())

    def test_what_was_done_survives_a_killed_decision_node(self):
        self.rig.during("withdraw", lambda: self.kill_during("drive", "namo_decision"))
        result = self.assert_is_told_of_the_death(self.go())
        self.assertEqual([action.object_id for action in result.actions if action.object_id], ["b01"])

    def test_planner_killed_during_a_search(self):
        pid = until(lambda: pid_of("namo_planner"), "the planner")
        os.kill(pid, signal.SIGSTOP)
        try:
            goal = self.go()
            until(lambda: goal.feedback and goal.feedback[-1].step == "plan", "planning")
        finally:
            os.kill(pid, signal.SIGKILL)
        self.assert_valid_run(goal)

    def test_a_decision_node_that_is_shut_down_stops_the_robot_and_says_so(self):
        old = until(lambda: pid_of("namo_decision"), "the node")
        self.kill_during("drive", "namo_decision", signal.SIGINT)
        self.rig.slow_down(10)
        self.go(*FAR).ends(GoalStatus.PREEMPTED, "shutting down", cause=Cause.CANCELLED)
        until(lambda: not self.navigate.client.pub_goal.get_num_connections(), "the node to go")
        self.assertTrue(self.rig.base_was_cancelled)
        until(lambda: pid_of("namo_decision") not in (old, None), "the respawn")


if __name__ == "__main__":
    main(Restarts)
