#!/usr/bin/env python3
"""Each node is killed in mid-run, and roslaunch respawns it."""

import math
import os
import resource
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rospkg
import rospy
from actionlib_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from namo_msgs.msg import NavigateResult
from rig import RigCase
from roslib.packages import find_node

from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.grid import UNKNOWN
from namo_decision.audit.entries import Started
from namo_decision.audit.history import history_of
from namo_decision.audit.reader import read_log
from namo_ros import convert
from namo_ros.result_checkpoint import ResultCheckpoint
from namo_sim.records.run_record import read_record
from namo_sim.records.validation import validate_run
from namo_sim.ros.simulator import TICK_S
from support import Caller, Heard, main, pid_of, set_up_runner, until

FAR = (2.4, 0.4)
"""Five seconds away, in two goals for move_base."""


@contextmanager
def full_disk(pid):
    """Make every write of one process to a file fail. That includes its console, if that is a file."""
    limits = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, resource.RLIMIT_FSIZE, limits)


class Restarts(RigCase):
    def start_runner(self):
        """Start a runner that only listens, and return the path of its record."""
        record = set_up_runner(self, autostart=False)
        runner = subprocess.Popen(find_node("namo_sim", "runner")[:1])
        self.addCleanup(runner.wait)
        self.addCleanup(runner.kill)
        until(lambda: pid_of("namo_runner") == runner.pid, "the runner")
        return record

    def audited(self):
        return history_of(read_log(Path(rospkg.get_ros_home(), "robot", "namo", "audit.jsonl")))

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
        record, results = self.start_runner(), Heard("namo/result", NavigateResult)
        self.kill_during("lift", "namo_decision")
        killed = self.go()
        self.assert_is_told_of_the_death(killed)
        self.assertIsNotNone(self.world.load)
        until(lambda: results and "died" in results[-1].reason, "namo/result to tell of this goal")
        history = self.audited()
        self.assertEqual((history.relocations[-1].start.object, history.relocations[-1].end), ("b01", None))
        self.assertIsInstance(history.events[-1].entry, Started)
        self.assertEqual(history.goals[-1].end.cause, "unavailable")
        until(lambda: record.exists() and "died" in read_record(record)["reason"], "the record")

        self.await_true_map()
        self.assert_arrives(self.go())
        until(lambda: read_record(record)["outcome"] == "reached", "the record of both goals")
        self.assertEqual(validate_run(self.scenario, read_record(record)).relocations, 1)
        relocations = self.audited().relocations
        self.assertEqual(len(relocations), len(history.relocations))
        self.assertLess(math.dist(relocations[-1].reached[:2], self.world.objects["b01"].pose.point), 0.01)

    def test_a_full_disk_costs_no_goal_and_leaves_no_earlier_result_behind(self):
        self.go(0.6, 0.6).ends()
        goals_before, diagnostics = len(self.audited().goals), Heard("/diagnostics", DiagnosticArray)
        with full_disk(pid_of("namo_decision")):
            self.go(*FAR).ends()
            self.go(math.nan, 0).ends(GoalStatus.REJECTED)
            self.assertIsNone(ResultCheckpoint(rospy.resolve_name("namo_decision")).read())
            until(lambda: any("audit log" in each.status[0].message for each in diagnostics), "the warning")
        until(lambda: len(self.audited().goals) == goals_before + 2, "the audit log to catch up")
        self.assertEqual([goal.end.outcome for goal in self.audited().goals[-2:]], ["reached", "refused"])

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
