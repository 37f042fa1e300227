"""The decision node's logic on a fake clock: fresh maps, the supervision of steps, and missions."""

from dataclasses import replace
from unittest import mock

import pytest

from namo_core.configuration.config import parse_config
from namo_core.errors import Cancelled, ExternallyCancelled, ShuttingDown, StepFailed, Stuck, Unavailable
from namo_core.runtime.action_client import GoalState, Reply
from namo_core.runtime.goal_queue import GoalQueue
from namo_core.values.actions import Plan, PlanRequest, Push
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Load
from namo_core.values.steps import StepKind, StepResult
from namo_decision.layers.stack import LayerStack
from namo_decision.mission import Mission, MissionListener, NavigationGoal, RemotePorts
from namo_decision.remote.executor import RemoteExecutor
from namo_decision.remote.maps import RemoteMaps
from namo_decision.remote.planner import RemotePlanner
from namo_decision.remote.trail import TrailRecorder
from namo_decision.supervisor import ExecutionLink, ExecutionLost
from nodes.fakes import FakeClient, FakeClock, FakeJob
from support import box, carton, room, task

CONFIG = parse_config(
    {"workspace": {"size": [6, 4]}, "classes": {"box": {"size": [0.3, 0.055], "needs_approval": True}}}
)
PATH = (Point(1, 2), Point(2, 2))
LOAD = Load(box("b", 2, 2), Grasp(LIFT, 0))


def failed(error, pose=None):
    return Reply(GoalState.FAILED, str(error), StepResult(error, pose))


class Node:
    """A mission and its ports. The fake execution node puts the robot at the end of each step."""

    def __init__(self, *replies, seconds=1.0, has_headings=False):
        self.clock, self.map, self.has_map = FakeClock(), room(), True
        self.has_headings = has_headings
        self.brakes, self.asked_since = 0, []
        self.execution = FakeClient(self.clock, *replies, seconds=seconds, serve=self._carry_out)
        self.planning = FakeClient(self.clock, serve=lambda goal: Plan(True))
        self.goals, self.listener = GoalQueue(), mock.Mock(MissionListener)
        layers = LayerStack(CONFIG.settings)
        self.mission = Mission(CONFIG, self.clock, self.goals, layers, self.listener, self._connect)
        self.maps, self.planner, self.executor = self._connect(lambda: None, lambda step: None)

    def go(self, x, y, heading=None):
        job = FakeJob(NavigationGoal(task((x, y)), heading), self.mission.run)
        self.goals.add(job)
        return job

    def steps(self, kind):
        return [request.step for request in self.execution.goals if request.step.kind is kind]

    def _connect(self, check, on_step):
        clock = self.clock
        maps = RemoteMaps(CONFIG.timeouts, clock, check, self._fetch, lambda: None)
        link = ExecutionLink(self.execution, clock.peer, lambda: self.map.pose, self._brake)
        trail = TrailRecorder(lambda: (self.map.pose, clock.now()), clock, self.has_headings)
        planner = RemotePlanner(CONFIG, clock, self.planning, check, on_step)
        return RemotePorts(maps, planner, RemoteExecutor(CONFIG, clock, link, maps, trail, check, on_step))

    def _fetch(self, not_before):
        self.asked_since.append(not_before)
        if not self.has_map:
            raise Unavailable("no scans")
        return self.map

    def _brake(self):
        self.brakes += 1

    def _carry_out(self, request):
        step, pose = request.step, self.map.pose
        if step.kind is StepKind.DRIVE:
            self.map = replace(self.map, pose=Pose(*step.path[-1], pose.yaw))
        elif step.kind is StepKind.TURN:
            self.map = replace(self.map, pose=pose._replace(yaw=step.to.yaw))
        return StepResult()


def test_a_map_must_be_recent_and_newer_than_the_last_step():
    node = Node()
    node.maps.snapshot()
    node.maps.expect_change()
    node.maps.snapshot()
    node.clock.time = 10.0  # The clock was reset.
    node.maps.snapshot()
    assert node.asked_since == pytest.approx([97, 100.001, 10])


@pytest.mark.parametrize("has_had_one, seconds", [(False, 120), (True, 30)])
def test_the_wait_for_the_first_map_is_longer(has_had_one, seconds):
    node = Node()
    if has_had_one:
        node.maps.snapshot()
    node.has_map = False
    with pytest.raises(Unavailable):
        node.maps.snapshot()
    assert node.clock.wall() == pytest.approx(seconds, abs=0.2)


@pytest.mark.parametrize("lag, has_load", [(1, True), (5, False)])
def test_after_a_grasp_the_map_gets_a_moment_to_show_the_load(lag, has_load):
    node = Node()
    node.maps.expect_change(holding=True)
    node.clock.after(lag, lambda: setattr(node, "map", replace(node.map, load=LOAD)))
    assert (node.maps.snapshot().load == LOAD) == has_load


def test_the_trail_has_the_corners_between_its_start_and_its_stop():
    clock, poses = FakeClock(), [Pose(9, 9)]
    trail = TrailRecorder(lambda: (poses[-1], clock.now()), clock)
    trail.add_pose()
    poses.append(Pose(0, 0))
    trail.start()
    for pose in (Pose(1, 0), Pose(2, 0), Pose(2, 1)):
        poses.append(pose)
        trail.add_pose()
    trail.stop()
    poses.append(Pose(9, 9))
    trail.add_pose()
    assert trail.peek() == trail.take() == ((0, 0), (2, 0), (2, 1))
    assert trail.take() == ()


def test_a_drive_stops_when_the_route_is_blocked():
    node = Node(seconds=10)
    node.executor.drive(PATH, lambda: node.clock.wall() < 2)
    assert node.execution.cancels == 1 and node.clock.wall() < 3


def test_a_drive_stops_at_once_on_a_stale_map_and_fails_when_the_map_is_back():
    node, cancels = Node(seconds=10), []
    node.clock.after(1, lambda: setattr(node, "has_map", False))
    node.clock.after(1.6, lambda: cancels.append(node.execution.cancels))
    node.clock.after(4, lambda: setattr(node, "has_map", True))
    with pytest.raises(StepFailed):
        node.executor.drive(PATH, lambda: bool(node.maps.snapshot()))
    assert cancels == [1]


def test_a_blended_drive_is_left_running_near_its_end():
    node = Node(seconds=10)
    node.clock.after(1, lambda: setattr(node, "map", replace(node.map, pose=Pose(1.8, 2))))
    node.executor.drive(PATH, lambda: True, blend=True)
    assert node.execution.is_running
    assert node.executor.wait_until_stopped() and not node.executor.wait_until_stopped()
    assert node.execution.cancels == 0 and node.executor.take_trail() == PATH


def test_a_silent_execution_node_makes_the_decision_node_brake():
    node = Node(seconds=10)
    node.clock.peer_beats = False
    with pytest.raises(ExecutionLost):
        node.executor.drive(PATH, lambda: True)
    assert node.brakes == 1 and node.clock.wall() < CONFIG.timeouts.supervision + 0.5


@pytest.mark.parametrize(
    "reply, error",
    [
        (failed(Stuck("it is bolted down")), Stuck),
        (failed(StepFailed("stuck waiting for MoveIt")), StepFailed),
        (failed(Unavailable("no arm")), Unavailable),
        (Reply(GoalState.WITHDRAWN, "", StepResult(Cancelled())), ExternallyCancelled),
        (Reply(GoalState.SHUT_DOWN, "", StepResult(ShuttingDown())), ExecutionLost),
    ],
)
def test_a_step_raises_the_error_of_its_result_whatever_its_text(reply, error):
    with pytest.raises(error) as raised:
        Node(reply).executor.turn(1.0)
    assert type(raised.value) is error


@pytest.mark.parametrize("load, tries", [(None, 2), (LOAD, 1)])
def test_a_lost_grasp_is_repeated_unless_the_arm_has_the_object(load, tries):
    node = Node(Reply(GoalState.LOST))
    node.map = replace(node.map, load=load)
    node.executor.grasp(*LOAD)
    assert len(node.steps(StepKind.GRASP)) == tries


def test_a_failed_push_reports_where_the_object_stands_even_at_the_origin():
    node, moved = Node(failed(StepFailed(), Pose(0, 0))), []
    monitor = ManipulationMonitor(lambda: True, lambda pose: None, moved.append)
    with pytest.raises(StepFailed):
        node.executor.manipulate(carton("c", 2, 2), Push("c", 0, Pose(3, 2), PATH), monitor)
    assert moved == [Pose(0, 0)]


def test_a_search_is_asked_for_again_after_a_loss_but_not_after_a_failure():
    node, request = Node(), PlanRequest(room(), task())
    node.planning.replies = [Reply(GoalState.LOST)]
    assert node.planner.plan(request).found
    node.planning.replies = [Reply(GoalState.FAILED)]
    with pytest.raises(Unavailable):
        node.planner.plan(request)
    assert [same_run for _, same_run in node.planning.goals] == [False, True, True]


def test_a_mission_ends_with_a_turn_to_the_heading_and_saves_checkpoints():
    node = Node()
    job = node.go(2, 2, heading=1.5)
    node.goals.run_next()
    (result,) = job.endings
    assert (result.outcome, result.cause, node.map.pose.yaw) == (Outcome.REACHED, Cause.NONE, 1.5)
    assert node.listener.save_checkpoint.call_count >= 2


@pytest.mark.parametrize("failures, cause", [(2, Cause.NONE), (3, Cause.TURN_FAILED)])
def test_the_final_turn_is_tried_three_times(failures, cause):
    node = Node(*[failed(StepFailed()) for _ in range(failures)])
    job = node.go(1, 2, heading=1.5)
    node.goals.run_next()
    assert job.endings[0].cause is cause and len(node.steps(StepKind.TURN)) == 3


@pytest.mark.parametrize("goal, stops", [((2.2, 2.2), 0), ((1, 3.3), 1)])
def test_a_new_goal_near_the_last_takes_over_without_a_stop(goal, stops):
    node = Node()
    jobs = [node.go(2, 2)]
    node.clock.after(0.5, lambda: jobs.append(node.go(*goal)))
    while not node.goals.is_idle:
        node.goals.run_next()
    assert [[result.cause for result in job.endings] for job in jobs] == [[Cause.CANCELLED], [Cause.NONE]]
    assert node.execution.cancels == stops


@pytest.mark.parametrize("has_headings, trail", [(False, ()), (True, (Pose(1, 2, 0), Pose(1, 2, 1)))])
def test_a_turn_is_in_the_trail_only_of_a_robot_whose_heading_matters(has_headings, trail):
    executor = Node(has_headings=has_headings).executor
    executor.turn(1.0)
    assert executor.halt() == trail
