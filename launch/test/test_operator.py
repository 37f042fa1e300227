#!/usr/bin/env python3
"""Pause, approval and refusal in each phase of each skill, and what else the operator can do."""

import math
import os
import signal
from contextlib import contextmanager
from dataclasses import replace

import rospy
from actionlib_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from namo_msgs.msg import Intent, NavigateToPoseAction, NavigateToPoseGoal, Option
from namo_msgs.srv import AnswerRequest, ForbidObject
from rig import Rig, RigCase
from std_msgs.msg import Bool
from std_srvs.srv import Trigger
from visualization_msgs.msg import InteractiveMarkerFeedback, InteractiveMarkerInit

from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose
from namo_ros import convert
from namo_ros.messages.actions import goal_result_from
from namo_sim.files import load_scenario
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from namo_sim.ros.simulator import TICK_S
from support import HERE, Caller, Heard, main, pid_of, until

SITE = load_scenario(HERE / "operator.yaml")
DOORWAY = Pose(3, 1.5, 0)
OBJECTS = {"lift": "box", "push": "carton", "haul": "cart"}
PHASES = {
    "lift": ("reach", "lift", "carry", "lower", "withdraw"),
    "push": ("push",),
    "haul": ("reach", "lift", "haul", "lower", "withdraw"),
}
"""The rig's phases of each skill, after the approval. `lift` also stands for the moment after hitching."""


class OperatorRig(Rig):
    """With `hurries`, the clock runs ahead even while the robot stands."""

    hurries = False

    def tick(self):
        super().tick()
        if self.hurries:
            self.pacer.hurry()

    def roll(self):
        super().roll()
        if self.velocity.angular.z and self.world.scenario.task.goal.contains(self.world.pose):
            self.phase = "final turn"


def call(name, kind=Trigger, *arguments):
    rospy.wait_for_service(name)
    return rospy.ServiceProxy(name, kind)(*arguments)


def answer(request_id, approve):
    return call("namo/answer", AnswerRequest, request_id, approve).success


def forbid(object_id, is_forbidden=True):
    return call("namo/forbid", ForbidObject, object_id, is_forbidden)


class Operator(RigCase):
    scenario, rig_type = SITE, OperatorRig

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.navigate = Caller("namo/navigate_to_pose", NavigateToPoseAction)
        cls.intents, cls.paused = Heard("namo/intent", Intent), Heard("namo/paused", Bool)
        cls.diagnostics = Heard("/diagnostics", DiagnosticArray)

    def setUp(self):
        self.block_doorway("lift")

    def tearDown(self):
        super().tearDown()
        call("namo/resume")
        forbid("", False)

    def block_doorway(self, skill):
        """Begin anew with the skill's object in the doorway. It comes first, since the rig watches that for a push."""
        item = next(item for item in SITE.objects if item.id == OBJECTS[skill])
        others = (other for other in SITE.objects if other is not item)
        self.world.scenario = self.scenario = replace(SITE, objects=(item.at(DOORWAY), *others))
        with self.hurrying():
            super().setUp()
        self.intents.clear()
        return item.id

    def go(self, x=None, y=None, yaw=None, **fields):
        x, y = SITE.task.goal.center if x is None else (x, y)
        target = convert.stamped_msg(Pose(x, y, yaw or 0), self.config.frames.map)
        return self.navigate.send(NavigateToPoseGoal(target=target, use_heading=yaw is not None, **fields))

    @contextmanager
    def hurrying(self):
        self.rig.hurries = True
        try:
            yield
        finally:
            self.rig.hurries = False

    def request(self):
        """Return the request that is open, once there is one."""
        until(lambda: self.intents and self.intents[-1].state == "asking", "a request")
        return self.intents[-1]

    def states(self):
        return [intent.state for intent in self.intents]

    def health(self):
        """Return the message of the decision node's last diagnostics."""
        statuses = [each.status[0] for each in self.diagnostics if each.status[0].name == "namo_decision"]
        return statuses[-1].message if statuses else ""

    def pause_during(self, phase):
        return self.rig.during(phase, lambda: (call("namo/pause"), self.rig.slow_down(5)))

    def assert_stands_paused(self, goal, seconds=1.0):
        """The robot keeps its place, its load and its goal, and the feedback says why."""
        with self.hurrying():
            until(lambda: goal.feedback and goal.feedback[-1].step == "paused", "the feedback")
            before = self.world.pose, self.world.load
            self.rig.run_for(seconds)
        self.assertEqual((self.world.pose, self.world.load, goal.endings()), (*before, []))

    def assert_pauses(self, goal, fired, phase):
        until(lambda: fired or goal.endings(), phase)
        self.assertTrue(fired, f"the goal has ended with no phase {phase}")
        since = fired[0]
        until(lambda: self.rig.age >= since + 5, "the clock")
        self.assert_stands_paused(goal)
        self.assertLessEqual((self.rig.last_moved - since) * TICK_S, 0.5, phase)

    def assert_gives_up(self, goal, cause):
        with self.hurrying():
            result = goal.ends(GoalStatus.ABORTED, cause=cause)
        self.assertEqual((result.outcome, result.failure.cause), ("gave_up", cause.value))

    def pause_in_each_phase(self, skill):
        """One run is paused in every phase. It must end as if it had not been, with one request and one relocation."""
        object_id = self.block_doorway(skill)
        fired = self.pause_during("drive")
        goal = self.go(yaw=-2.0)
        self.assert_pauses(goal, fired, "approach")
        call("namo/resume")

        request = self.request()
        self.assertEqual((request.object.id, request.skill), (object_id, skill))
        call("namo/pause")
        self.assert_stands_paused(goal, self.config.timeouts.approval + 1)
        self.assertFalse(answer(request.request_id + 1, True))
        self.assertEqual((self.states(), self.world.objects[object_id].pose), (["asking"], DOORWAY))
        self.assertTrue(answer(request.request_id, True))

        for phase in (*PHASES[skill], "drive", "final turn"):
            fired = self.pause_during(phase)
            call("namo/resume")
            self.assert_pauses(goal, fired, phase)
            self.assertFalse(answer(request.request_id, False), "a late answer was taken")
        call("namo/resume")

        self.assertEqual(self.assert_arrives(goal).relocations, 1)
        self.assertAlmostEqual(self.world.pose.yaw, -2.0, delta=0.06)
        validate_run(
            self.scenario, to_record(self.scenario, Settings(), goal_result_from(goal.goal_result()))
        )
        self.assertEqual(self.states()[:3], ["asking", "approved", "started"])
        self.assertEqual(self.states().count("asking"), 1)
        self.assertLess(
            math.dist(self.world.objects[object_id].pose.point, (request.to.x, request.to.y)), 0.15
        )
        until(lambda: goal.feedback[-1].remaining_m == 0, "the last feedback, which may follow the result")
        self.assertGreater(max(each.remaining_m for each in goal.feedback), 2)

    def test_a_pause_in_each_phase_of_a_lift(self):
        self.pause_in_each_phase("lift")

    def test_a_pause_in_each_phase_of_a_push(self):
        self.pause_in_each_phase("push")

    def test_a_pause_in_each_phase_of_a_haul(self):
        self.pause_in_each_phase("haul")

    def test_a_no_or_no_answer_leaves_the_object_of_each_skill_alone(self):
        for skill in OBJECTS:
            object_id = self.block_doorway(skill)
            goal = self.go()
            self.assertTrue(answer(self.request().request_id, False))
            self.assert_gives_up(goal, Cause.NOT_APPROVED)
            self.assert_gives_up(self.go(), Cause.NOT_APPROVED)
            until(lambda: len(self.intents) >= 4, "the last intent")
            self.assertEqual(self.states(), ["asking", "refused", "asking", "timed_out"])
            self.assertEqual((self.world.objects[object_id].pose, self.rig.grasps), (DOORWAY, 0))

    def forbid_during(self, phase, object_id):
        """Forbid an object in a phase. The list that this returns then holds the robot's pose at that moment."""
        poses = []
        self.rig.during(
            phase, lambda: (poses.append(self.world.pose), forbid(object_id), self.rig.slow_down(5))
        )
        return poses

    def test_an_object_that_is_forbidden_before_it_has_moved_stays_in_its_place(self):
        early = [(skill, phase) for skill in OBJECTS for phase in ("drive", "ask")]
        for skill, phase in (*early, ("lift", "reach"), ("haul", "reach"), ("haul", "lift")):
            object_id = self.block_doorway(skill)
            self.forbid_during(phase, object_id)
            goal = self.go()
            if phase == "ask":
                self.request()
                forbid(object_id)
            elif phase != "drive":
                answer(self.request().request_id, True)
            self.assert_gives_up(goal, Cause.OBJECT_FORBIDDEN)
            self.assertLess(math.dist(self.world.objects[object_id].pose, DOORWAY), 1e-3, (skill, phase))
            self.assertEqual(forbid(object_id, False).forbidden, [])

    def test_an_object_that_is_forbidden_on_its_way_is_left_there_or_put_down(self):
        for skill, phases in (("lift", PHASES["lift"][1:]), ("push", ["push"]), ("haul", PHASES["haul"][2:])):
            for phase in phases:
                object_id = self.block_doorway(skill)
                poses, goal = self.forbid_during(phase, object_id), self.go()
                answer(self.request().request_id, True)
                with self.hurrying():
                    result = until(goal.endings, "the end")[0].result
                (moved,) = (action for action in result.actions if action.object_id)
                self.assertIsNone(self.world.load)
                self.assertIn(result.failure.cause, (Cause.NONE.value, Cause.OBJECT_FORBIDDEN.value))
                if skill != "lift":
                    end = moved.route.points[-1]
                    self.assertLess(math.dist((end.x, end.y), poses[0].point), 0.2, (skill, phase))
                forbid(object_id, False)

    def test_goals_come_and_go_during_a_pause_and_the_load_is_kept(self):
        fired = self.pause_during("carry")
        goal = self.go()
        answer(self.request().request_id, True)
        self.assert_pauses(goal, fired, "carry")
        goal.cancel()
        goal.ends(GoalStatus.PREEMPTED)
        replaced = self.go(1.5, 0.6)
        self.assert_stands_paused(replaced)
        goal = self.go()
        replaced.ends(GoalStatus.PREEMPTED)
        self.assert_stands_paused(goal)
        self.assertIsNotNone(self.world.load)
        call("namo/resume")
        self.assert_arrives(goal)

    def test_a_pause_during_a_search_and_a_way_that_is_cleared_meanwhile(self):
        planner = until(lambda: pid_of("namo_planner"), "the planner")
        os.kill(planner, signal.SIGSTOP)
        try:
            goal = self.go()
            until(lambda: goal.feedback and goal.feedback[-1].step == "plan", "planning")
            call("namo/pause")
        finally:
            os.kill(planner, signal.SIGCONT)
        with self.rig.lock:
            self.world.put(SITE.objects[0])
        self.assert_stands_paused(goal)
        call("namo/resume")
        self.assertEqual((self.assert_arrives(goal).relocations, self.intents), (0, []))

    def test_move_nothing_and_an_unknown_option(self):
        self.assert_gives_up(self.go(move_nothing=True), Cause.OBJECT_FORBIDDEN)
        self.assertEqual(self.intents, [])
        result = self.go(options=[Option("haste", "1")]).ends(GoalStatus.REJECTED, "haste")
        self.assertEqual((result.outcome, result.failure.cause), ("refused", "invalid_request"))

    def test_the_buttons_for_rviz(self):
        shown = Heard("namo/markers/operator/update_full", InteractiveMarkerInit)
        clicks = rospy.Publisher("namo/markers/operator/feedback", InteractiveMarkerFeedback, queue_size=1)

        def click(name):
            """Click until the button has gone. The server ignores clicks in a button's first second."""

            def is_shown():
                return shown and name in (marker.name for marker in shown[-1].markers)

            until(is_shown, name)
            event = InteractiveMarkerFeedback(
                marker_name=name, event_type=InteractiveMarkerFeedback.BUTTON_CLICK
            )
            until(lambda: clicks.publish(event) or not is_shown(), "the click")

        goal = self.go()
        request_id = self.request().request_id
        click("pause")
        self.assert_stands_paused(goal)
        click(f"approve {request_id}")
        click("resume")
        self.assert_arrives(goal)

    def test_a_pause_and_a_forbidden_object_survive_a_restart(self):
        call("namo/pause")
        self.assertEqual(forbid("box").forbidden, ["box"])
        until(lambda: self.paused[-1].data and "paused" in self.health(), "the pause to show")
        heard, killed = len(self.paused), pid_of("namo_decision")
        os.kill(killed, signal.SIGKILL)
        until(lambda: pid_of("namo_decision") not in (None, killed), "the respawn")
        until(lambda: len(self.paused) > heard, "the new node to say that it is paused")
        goal = self.go()
        self.assert_stands_paused(goal)
        call("namo/resume")
        self.assert_gives_up(goal, Cause.OBJECT_FORBIDDEN)


if __name__ == "__main__":
    main(Operator)
