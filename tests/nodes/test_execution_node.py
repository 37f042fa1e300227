"""The execution node's logic on a fake clock: dispatch, the hand-over of drives, and the checks during a step."""

import math
from dataclasses import replace
from unittest import mock

import pytest

from namo_core.compat.basic_arm import error_from_text, text_of_error
from namo_core.configuration.config import parse_config
from namo_core.errors import BaseBlocked, ExternallyCancelled, InputError, Replaced, StepFailed, Stuck
from namo_core.runtime.action_client import GoalState, Reply
from namo_core.runtime.goal_queue import GoalQueue
from namo_core.skills.base import Controller
from namo_core.skills.push.skill import PushSkill
from namo_core.skills.registry import register_skill, unregister_skill
from namo_core.values.actions import ManipulationAction
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import HAUL, LIFT, Grasp
from namo_core.values.objects import PushObservation
from namo_core.values.snapshot import Load
from namo_core.values.steps import RobotStep, StepKind, StepRequest, StepResult
from namo_execution.arm.client import ArmClient
from namo_execution.controllers.move_base import MoveBaseDriver
from namo_execution.controllers.object_sensor import MappedObjectSensor
from namo_execution.controllers.odometry_base import BaseConnection, OdometryBase
from namo_execution.controllers.progress import GoalProgressChecker
from namo_execution.controllers.steering import VelocityLimits
from namo_execution.controllers.table import CONTROLLERS
from namo_execution.step_runner import StepRunner
from nodes.fakes import FakeClient, FakeClock, FakeJob
from support import box, carton, room

DRIVE = RobotStep(StepKind.DRIVE, (Point(1, 2), Point(2, 2)))
LOAD = Load(box("b", 2, 2), Grasp(LIFT, 0))


class Node:
    def __init__(self, *replies, seconds=1.0, parameters=None, hardware=None):
        config = parse_config({"workspace": {"size": [6, 4]}, **(parameters or {})})
        self.clock, self.goals = FakeClock(), GoalQueue()
        self.server = FakeClient(self.clock, *replies, seconds=seconds)
        """It stands for move_base and for the arm."""
        driver = MoveBaseDriver(config, self.clock, self.server, lambda: Pose(1, 2), lambda grid, cells: None)
        self.arm = ArmClient(
            self.server, self.server, lambda reply: reply.result, lambda pose: pose, self.clock, 5
        )
        self.runner = StepRunner(config, self.clock, self.goals, self.clock.peer, driver, self.arm, hardware)

    def add(self, step, load=None):
        job = FakeJob(StepRequest(step, replace(room(), load=load)), self.runner.run)
        self.goals.add(job)
        return job

    def run(self, step, load=None):
        job = self.add(step, load)
        self.goals.run_next()
        (ending,) = job.endings
        return ending


@pytest.mark.parametrize(
    "state, error",
    [
        (GoalState.SUCCEEDED, type(None)),
        (GoalState.FAILED, BaseBlocked),
        (GoalState.WITHDRAWN, ExternallyCancelled),
        (GoalState.LOST, StepFailed),
    ],
)
def test_the_end_of_the_move_base_goal_decides_the_error_of_a_drive(state, error):
    assert type(Node(Reply(state)).run(DRIVE).error) is error


def test_a_base_that_does_not_move_is_blocked_and_stopped():
    node = Node(seconds=100)
    assert isinstance(node.run(DRIVE).error, BaseBlocked)
    assert node.server.cancels == 1 and node.clock.wall() == pytest.approx(20, abs=1)


def test_swinging_to_and_fro_is_no_progress():
    clock = FakeClock()
    checker = GoalProgressChecker(Pose(5, 0), clock, 2)
    for tick in range(50):
        checker.check(Pose(tick / 100, 0))
        clock.sleep()
    with pytest.raises(BaseBlocked):
        for tick in range(50):
            checker.check(Pose(0.2 * math.sin(tick), 0))
            clock.sleep()


def test_the_base_stops_when_the_decision_node_falls_silent():
    node = Node(seconds=10)
    node.clock.peer_beats = False
    assert isinstance(node.run(DRIVE).error, StepFailed)
    assert node.server.cancels == 1 and node.clock.wall() < 2.5


def test_a_carry_stops_when_the_arm_drops_its_load():
    node = Node(seconds=10)
    node.arm.held_id = "b"
    node.clock.after(1, lambda: setattr(node.arm, "held_id", ""))
    assert isinstance(node.run(DRIVE, LOAD).error, StepFailed)
    assert node.server.cancels == 1 and node.clock.wall() < 1.5


@pytest.mark.parametrize("kind, stops", [(StepKind.DRIVE, 0), (StepKind.TURN, 1)])
def test_only_a_drive_takes_over_from_a_drive_without_a_stop(kind, stops):
    node = Node(seconds=3)
    jobs = [node.add(DRIVE)]
    node.clock.after(1, lambda: jobs.append(node.add(DRIVE._replace(kind=kind))))
    while not node.goals.is_idle:
        node.goals.run_next()
    assert isinstance(jobs[0].endings[0].error, Replaced) and jobs[1].endings == [StepResult()]
    assert node.server.cancels == stops


def test_a_release_reports_the_real_pose_and_a_slow_arm_is_stopped():
    release = RobotStep(StepKind.RELEASE, target=LOAD, to=Pose(2, 3))
    assert Node(Reply(GoalState.SUCCEEDED, result=Pose(2, 3.1))).run(release).object_pose == Pose(2, 3.1)
    node = Node(seconds=100)
    assert isinstance(node.run(release).error, StepFailed) and node.server.cancels == 1


def test_a_skill_without_its_controller_is_refused():
    haul = RobotStep(StepKind.MANIPULATE, target=LOAD._replace(grasp=Grasp(HAUL, 0)))
    assert isinstance(Node().run(haul), InputError)


def test_a_fourth_skill_gets_the_controller_that_it_names():
    class Nudge(ManipulationAction):
        skill = "nudge"

    class NudgeSkill(PushSkill):
        name = record_type = "nudge"
        action_type = Nudge

    controller = mock.Mock()
    controller.run.side_effect = lambda step, target, clearance, check, report: report(step.to)
    parameters = {"robot": {"skills": ["nudge"]}, "classes": {"c": {"size": [1, 1], "skills": ["nudge"]}}}
    step = RobotStep(StepKind.MANIPULATE, target=Load(carton("c", 2, 2), Grasp("nudge", 0)), to=Pose(3, 2))
    register_skill(NudgeSkill())
    try:
        with mock.patch.dict(CONTROLLERS, {Controller.PUSH: lambda config, hardware: controller}):
            assert Node(parameters=parameters, hardware=mock.Mock()).run(step) == StepResult(None, Pose(3, 2))
    finally:
        unregister_skill("nudge")


def test_a_jump_of_localisation_does_not_move_the_anchored_pose():
    connection = mock.Mock(BaseConnection)
    connection.pose_in_odometry.return_value = Pose(1, 0), 0.0
    connection.odometry_origin.return_value = Pose(2, 0)
    base = OdometryBase(connection, VelocityLimits(0.2, 1.6), 3)
    base.anchor()
    connection.odometry_origin.return_value = Pose(2, 0.5)
    assert (base.pose(), base.shift()) == (Pose(3, 0), Pose(0, 0.5))


def test_the_object_sensor_ignores_other_objects_and_times_out():
    clock = FakeClock()
    sensor = MappedObjectSensor(clock.now, 3, lambda item, is_pushed: None)
    sensor.start(carton("c", 2, 2))
    with pytest.raises(StepFailed):
        for _ in range(40):
            sensor.add("other", PushObservation(clock.now(), Pose(0, 0), 0))
            assert sensor.latest() is None
            clock.sleep()
    assert clock.wall() == pytest.approx(3, abs=0.2)


@pytest.mark.parametrize("interface, skills", [("basic", (LIFT,)), ("typed", (LIFT, HAUL))])
def test_only_the_typed_arm_interface_keeps_both_lift_and_haul(interface, skills):
    classes = {"c": {"size": [1, 1], "skills": [LIFT, HAUL]}}
    config = parse_config({"arm_interface": interface, "classes": classes})
    assert config.object_classes["c"].skills == config.skills == skills


def test_the_basic_arm_interface_tells_a_stuck_object_by_its_first_word():
    assert text_of_error(Stuck("b does not move")) == "stuck: b does not move"
    assert type(error_from_text("stuck: b does not move")) is Stuck
    assert type(error_from_text("the fingers missed b")) is StepFailed
