#!/usr/bin/env python3
"""A robot with no arm pushes on cmd_vel: whole runs, a stuck carton, and each way of being stopped."""

import math
import os
import signal
from dataclasses import replace

import rospy
from actionlib_msgs.msg import GoalStatus
from namo_msgs.msg import ObjectArray
from namo_msgs.srv import Unstick
from rig import RigCase
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray

from namo_core.values.cause import Cause
from namo_sim.files import load_scenario
from namo_sim.ros.simulator import TICK_S
from support import HERE, Heard, main, pid_of, until


class Push(RigCase):
    scenario = load_scenario(HERE / "cartons.yaml")

    def test_the_record_of_a_push_is_valid_and_the_map_follows_the_carton(self):
        goal = self.go()
        self.assertEqual(self.assert_valid_run(goal).relocations, 1)
        self.assertIn("push", {state.step for state in goal.feedback})
        self.await_true_map()

    def test_a_cancel_stops_the_base_and_the_result_says_where_the_carton_is(self):
        fired = self.rig.during("push", lambda: (self.navigate.goals[-1].cancel(), self.rig.slow_down(5)))
        (last,) = (action for action in self.go().ends(GoalStatus.PREEMPTED).actions if action.object_id)
        self.assert_stops_within(0.5, fired)
        self.assertLess(math.dist((last.to.x, last.to.y), self.world.objects["c1"].pose.point), 0.06)
        self.assert_arrives(self.go())

    def test_stale_sensors_stop_the_base_until_they_are_back(self):
        fired = self.rig.during("push", lambda: self.rig.faults.update({"no scans": math.inf}))
        goal = self.go()
        self.assert_stops_within(1.5, fired)
        self.rig.faults = {}
        self.assert_arrives(goal)

    def test_a_clock_that_goes_back_stops_the_push_and_the_goal_is_still_reached(self):
        until(lambda: self.rig.ticks > 40, "a time to jump back from")
        fired = self.rig.during("push", lambda: (setattr(self.rig, "ticks", 0), self.rig.slow_down(5)))
        result = self.assert_arrives(self.go())
        first = next(action for action in result.actions if action.object_id)
        self.assertTrue(fired)
        self.assertLess(first.to.x, self.scenario.objects[0].pose.x + 0.3)

    def test_slam_gets_the_scan_without_the_carton(self):
        """The simulated laser sees through objects here, so the test sends a scan of its own."""
        filtered = Heard("namo/scan_filtered", LaserScan)
        self.addCleanup(filtered.subscriber.unregister)

        def comes_back():
            """From the start, the first ray meets the carton, and the second the wall on the robot's left."""
            self.rig.sensors._send_scan(rospy.Time.now(), 0.25, math.pi / 2 - 0.25, [0.8, 1.69])
            return [each.ranges for each in filtered if len(each.ranges) == 2]

        on_carton, on_wall = until(comes_back, "the filtered scan")[0]
        self.assertTrue(math.isnan(on_carton))
        self.assertAlmostEqual(on_wall, 1.69, places=3)

    def test_without_execution_or_decision_the_base_stops(self):
        for node, status in (("namo_execution", GoalStatus.SUCCEEDED), ("namo_decision", GoalStatus.ABORTED)):
            self.setUp()
            pid = until(lambda node=node: pid_of(node), node)
            fired = self.rig.during("push", lambda pid=pid: os.kill(pid, signal.SIGSTOP))
            goal = self.go()
            try:
                self.assert_stops_within(self.config.timeouts.supervision + 5 * TICK_S, fired)
                self.assertEqual(self.rig.velocity.linear.x, 0)
            finally:
                os.kill(pid, signal.SIGKILL)
            goal.ends(status)

    def test_a_stuck_carton_stays_so_through_a_restart_until_it_is_released(self):
        stuck, markers = Heard("namo/stuck", ObjectArray), Heard("namo/markers/stuck", MarkerArray)
        self.world.scenario = replace(self.scenario, stuck=("c1",))
        try:
            self.go().ends(GoalStatus.ABORTED, cause=Cause.OBJECT_STUCK)
        finally:
            self.world.scenario = self.scenario
        until(lambda: markers and any(marker.text == "stuck" for marker in markers[-1].markers), "the marker")
        heard = len(stuck)
        os.kill(pid_of("namo_decision"), signal.SIGKILL)
        until(lambda: len(stuck) > heard, "the respawn")
        self.assertEqual([item.id for item in stuck[-1].objects], ["c1"])
        self.go().ends(GoalStatus.ABORTED, cause=Cause.OBJECT_STUCK)
        self.assertEqual(rospy.ServiceProxy("namo/unstick", Unstick)("").released, ["c1"])
        self.assert_arrives(self.go())


if __name__ == "__main__":
    main(Push)
