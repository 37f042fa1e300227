#!/usr/bin/env python3
"""Cancels, failing hardware, a misbehaving clock, and other people."""

import math
import os
import signal
import time

import rosgraph
import rospy
from actionlib_msgs.msg import GoalID, GoalStatus, GoalStatusArray
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal
from rig import ROOMS, RigCase

from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_core.values.result import Outcome
from namo_ros import convert
from namo_sim.ros.simulator import TICK_S
from support import Caller, Heard, main, pid_of, until

PHASES = ("drive", "reach", "lift", "carry", "lower", "withdraw")
BOX, SPARE = ROOMS.objects


class Faults(RigCase):
    def fail_during(self, phase, fault):
        return self.rig.during(phase, lambda: self.rig.faults.update({fault: math.inf}))

    def test_cancel_in_every_phase_stops_the_base_and_keeps_the_box(self):
        def cancel():
            self.navigate.goals[-1].cancel()
            self.rig.slow_down(5)

        for phase in PHASES:
            self.setUp()
            fired = self.rig.during(phase, cancel)
            self.assertEqual(self.go().ends(GoalStatus.PREEMPTED).outcome, "cancelled", phase)
            self.assert_stops_within(0.5, fired)
            self.await_true_map()
            if phase == "carry":
                self.assertIsNotNone(self.world.load)
                self.assert_arrives(self.go())

    def test_a_cancel_on_move_base_stops_the_robot_in_every_phase_and_it_stays(self):
        brake = rospy.Publisher(self.config.topics.move_base + "/cancel", GoalID, queue_size=1)
        until(lambda: brake.get_num_connections() >= 2, "move_base and the decision node")
        for phase in PHASES:
            self.setUp()
            fired = self.rig.during(phase, lambda: (brake.publish(GoalID()), self.rig.slow_down(5)))
            result = self.go().ends(GoalStatus.PREEMPTED, "stopped from outside", cause=Cause.CANCELLED)
            self.assertEqual(result.outcome, "cancelled", phase)
            self.assert_stops_within(0.5, fired)
        brake.unregister()

    def test_another_goal_for_move_base_ends_the_mission_and_is_left_to_run(self):
        other, there = Caller(self.config.topics.move_base, MoveBaseAction), Pose(0.6, 0.6)
        goal = MoveBaseGoal(convert.stamped_msg(there, self.config.frames.map))
        other.send(MoveBaseGoal(convert.stamped_msg(self.world.pose, self.config.frames.map))).ends()
        self.rig.run_for(0.5)
        self.rig.during("drive", lambda: (other.send(goal), self.rig.slow_down(5)))
        self.go().ends(GoalStatus.PREEMPTED, "stopped from outside", cause=Cause.CANCELLED)
        other.goals[-1].ends()
        self.assertEqual(self.world.pose.point, there.point)

    def test_a_goal_beyond_the_same_doorway_lets_the_relocation_finish(self):
        ys = {"reach": 0.5, "carry": 2.5, "lower": 0.6}
        fired = [
            self.rig.during(phase, lambda y=y: (self.go(4.4, y), self.rig.slow_down(3)))
            for phase, y in ys.items()
        ]
        self.go().ends(GoalStatus.PREEMPTED, "newer goal", cause=Cause.CANCELLED)
        until(lambda: all(fired), "the relocation")
        self.navigate.goals[-1].ends()
        results = [until(goal.endings, "its end")[0].result for goal in self.navigate.goals]
        self.assertEqual(sum(result.relocations for result in results), 1)
        self.assertEqual(self.rig.grasps, 1)
        self.assertLessEqual(math.dist(self.world.pose.point, (4.4, 0.6)), 0.25)

    def test_a_new_goal_preempts_in_every_phase(self):
        for phase in PHASES:
            self.setUp()
            fired = self.rig.during(phase, lambda: (self.go(0.6, 0.6), self.rig.slow_down(3)))
            first = self.go()
            first.ends(GoalStatus.PREEMPTED, "newer goal", cause=Cause.CANCELLED)
            until(lambda fired=fired: fired, phase)
            self.navigate.goals[-1].ends()
            self.assertLessEqual(math.dist(self.world.pose.point, (0.6, 0.6)), 0.25, phase)
            self.assertIsNone(self.world.load, phase)
            self.await_true_map()

    def test_cancel_and_preemption_while_planning(self):
        planner = until(lambda: pid_of("namo_planner"), "the planner")
        for withdraw in (lambda goal: goal.cancel(), lambda _: self.go(0.6, 0.6)):
            os.kill(planner, signal.SIGSTOP)
            try:
                goal = self.go()
                until(lambda goal=goal: goal.feedback and goal.feedback[-1].step == "plan", "planning")
                withdraw(goal)
                self.rig.run_for(0.3)
            finally:
                os.kill(planner, signal.SIGCONT)
            goal.ends(GoalStatus.PREEMPTED)
        self.navigate.goals[-1].ends()
        self.assertEqual(self.world.objects[BOX.id], BOX)

    def test_a_burst_of_goals_and_cancels_gives_each_one_ending(self):
        for index in range(8):
            goal = self.go()
            if index % 2:
                goal.cancel()
        self.assert_arrives(self.go())
        for goal in self.navigate.goals[:-1]:
            self.assertIn(
                until(goal.endings, "an ending")[0].status.status, (GoalStatus.PREEMPTED, GoalStatus.RECALLED)
            )

    def test_a_goal_that_its_cancel_overtakes_reads_as_cancelled(self):
        self.go(0.6, 0.6).ends()
        client, key = self.navigate.client, GoalID(id="overtaken")
        client.pub_cancel.publish(key)
        until(lambda: any(s.goal_id.id == key.id for s in client.last_status_msg.status_list), "the cancel")
        client.pub_goal.publish(goal_id=key)
        ending = until(lambda: [m for m in self.navigate.results if m.status.goal_id.id == key.id], "its end")
        self.assertIs(convert.run_from(ending[0].result).outcome, Outcome.CANCELLED)
        results = self.navigate.goal_results
        (result,) = until(lambda: [each for each in results if each.goal_id == key.id], "its cause")
        self.assertEqual(result.failure.cause, Cause.CANCELLED.value)

    def test_a_result_waits_for_a_client_that_is_still_connecting(self):
        name, action = rospy.resolve_name("namo/move_base"), MoveBaseAction()
        rosgraph.Master(rospy.get_name()).registerSubscriber(name + "/result", "*", rospy.get_node_uri())
        goals = rospy.Publisher(name + "/goal", type(action.action_goal), queue_size=1, latch=True)
        statuses = Heard(name + "/status", GoalStatusArray)
        goals.publish(goal_id=GoalID(id="early"))
        until(
            lambda: any(s.status == GoalStatus.REJECTED for m in statuses for s in m.status_list), "its end"
        )
        results = Heard(name + "/result", type(action.action_result))
        self.assertEqual(until(lambda: results, "the result")[0].status.goal_id.id, "early")

    def test_an_abort_of_move_base_is_retried(self):
        self.rig.during("lift", lambda: self.rig.faults.update(abort=2))
        self.assert_valid_run(self.go())
        self.assertEqual(self.rig.faults["abort"], 0)

    def test_move_base_that_always_aborts_ends_the_run_with_its_cause(self):
        self.rig.faults["abort"] = math.inf
        self.assertEqual(
            self.go().ends(GoalStatus.ABORTED, "no valid plan", cause=Cause.BASE_BLOCKED).outcome, "gave_up"
        )

    def test_move_base_that_never_moves_ends_the_run(self):
        self.rig.faults["stuck"] = 1
        self.go().ends(GoalStatus.ABORTED, cause=Cause.BASE_BLOCKED)

    def test_move_base_that_falls_silent_ends_the_run(self):
        server = self.rig.base._server
        server.started, server.publish_status = False, lambda: None
        try:
            self.go().ends(
                GoalStatus.ABORTED, "no action server has answered on base", cause=Cause.UNAVAILABLE
            )
        finally:
            server.started = True
            del server.publish_status
        self.assert_arrives(self.go())

    def test_a_failed_grasp_is_tried_again(self):
        self.rig.faults["miss"] = 1
        self.assert_valid_run(self.go())
        self.assertEqual(self.rig.faults["miss"], 0)

    def test_grasps_that_always_fail_end_the_run_with_the_cause(self):
        self.rig.faults["miss"] = math.inf
        self.assertEqual(
            self.go().ends(GoalStatus.ABORTED, "closed on nothing", cause=Cause.GRASP_FAILED).outcome,
            "gave_up",
        )

    def test_a_jammed_arm_ends_the_run(self):
        self.rig.faults["jammed"] = 1
        self.go().ends(GoalStatus.ABORTED, cause=Cause.GRASP_FAILED)

    def test_a_dropped_box_stops_the_carry_and_stays_in_the_map(self):
        def drop():
            self.world.load = None
            self.world.put(BOX)
            self.rig.report_gripper(BOX)

        fired = self.rig.during("carry", drop)
        result = self.assert_arrives(self.go())
        self.assertTrue(fired)
        self.assertEqual([action.object_id for action in result.actions if action.object_id], [BOX.id] * 2)
        self.await_true_map()

    def test_stale_data_stops_the_robot_until_it_is_fresh_again(self):
        for fault in ("no scans", "no tf"):
            self.setUp()
            fired = self.fail_during("drive", fault)
            goal = self.go(2.2, 0.5)  # Four seconds away.
            self.assert_stops_within(self.config.timeouts.sensors + 1.0, fired)
            self.assertFalse(goal.endings())
            self.rig.faults.clear()
            goal.ends()

    def test_sensors_that_stay_silent_end_the_run(self):
        self.fail_during("drive", "no scans")
        self.go().ends(GoalStatus.ABORTED, "no data has come from the sensors", cause=Cause.UNAVAILABLE)

    def test_a_short_pause_of_the_clock_does_no_harm(self):
        fired = self.fail_during("carry", "paused")
        goal = self.go()
        until(lambda: fired, "the carry")
        time.sleep(1)
        self.rig.faults.clear()
        self.assert_valid_run(goal)

    def test_a_clock_that_stays_paused_ends_the_run_and_the_drive(self):
        fired = self.fail_during("drive", "paused")
        self.go().ends(GoalStatus.ABORTED, "the clock", cause=Cause.UNAVAILABLE)
        self.rig.faults.clear()
        self.assert_stops_within(TICK_S, fired)

    def test_a_reset_of_the_clock_does_no_harm(self):
        for phase in ("drive", "lift"):
            self.setUp()
            until(lambda: self.rig.ticks > 40, "a time to jump back from")
            fired = self.rig.during(phase, lambda: setattr(self.rig, "ticks", 0))
            self.assert_arrives(self.go())
            self.assertTrue(fired)

    def test_someone_takes_the_box_out_of_the_doorway(self):
        self.rig.during("drive", lambda: self.world.put(BOX.at(Pose(2.2, 2.7, 0))))
        self.assertEqual(self.assert_arrives(self.go()).relocations, 0)
        self.await_true_map()

    def test_someone_takes_the_box_out_of_sight(self):
        self.rig.during("drive", lambda: self.world.put(BOX.at(Pose(3.3, 2.8, 0))))
        self.assertEqual(self.assert_arrives(self.go()).relocations, 0)

    def test_someone_blocks_the_doorway_again(self):
        self.rig.during(
            "withdraw", lambda: self.rig.during("drive", lambda: self.world.put(SPARE.at(BOX.pose)))
        )
        result = self.assert_arrives(self.go())
        self.assertEqual(
            [action.object_id for action in result.actions if action.object_id], [BOX.id, SPARE.id]
        )

    def test_someone_puts_a_box_on_the_route(self):
        fired = self.rig.during("drive", lambda: self.world.put(SPARE.at(Pose(1.6, 1.0, 1))))
        self.rig.refusals = 0
        self.rig.slow_down(15)
        self.go(2.4, 0.5).ends()
        self.assertTrue(fired)
        self.assertEqual(self.rig.refusals, 0, "the robot drove on until the simulator stopped it")


if __name__ == "__main__":
    main(Faults)
