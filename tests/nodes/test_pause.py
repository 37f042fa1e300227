"""Pauses and the operator's other commands, on a mission with a fake clock."""

from dataclasses import replace

import pytest

from namo_core.errors import InputError, Stuck
from namo_core.runtime.action_client import GoalState, Reply
from namo_core.values.actions import Haul, PlanRequest, Push
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose, rest_of_track
from namo_core.values.grasp import HAUL, Grasp
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.result import Outcome
from namo_core.values.snapshot import Goal, Load
from namo_core.values.steps import StepKind, StepResult
from namo_decision.audit.entries import Answer
from namo_decision.failures import Failure
from namo_decision.mission import NavigationGoal
from namo_decision.operator.intent import Intent
from namo_decision.reporting import remaining_m
from nodes.fakes import FakeJob
from nodes.test_decision_node import LOAD, PATH, Node, failed
from support import WEST, box, carton, room, task

LONG_S = 200
"""It is longer than every time limit."""


class PausedNode(Node):
    """Its ports are the mission's own, and it is paused after `at` seconds. `meanwhile` changes the map then."""

    def __init__(self, *replies, seconds=2.0, at=1.0, **meanwhile):
        super().__init__(*replies, seconds=seconds)
        self.maps, self.planner, self.executor = self.mission.ports
        self.operator, self.resumed_at = self.mission.operator, at + LONG_S
        self.clock.after(at, self.operator.pause)
        self.clock.after(at + 1, lambda: self.change_map(**meanwhile))
        self.clock.after(self.resumed_at, self.operator.resume)
        self.job = self.go(2, 2)

    def change_map(self, **changes):
        self.map = replace(self.map, **changes)


def monitor(moved=None):
    return ManipulationMonitor(lambda: True, lambda pose: None, ([] if moved is None else moved).append)


def assert_interrupted(step, *arguments):
    with pytest.raises(Failure) as raised:
        step(*arguments)
    assert raised.value.cause is Cause.INTERRUPTED


def test_a_pause_stops_a_blended_drive_while_the_working_thread_is_busy():
    node = PausedNode(seconds=10, at=LONG_S)
    node.clock.after(1, lambda: node.change_map(pose=Pose(1.8, 2)))
    node.executor.drive(PATH, lambda: True, blend=True)
    assert node.execution.is_running
    node.operator.pause()
    assert not node.execution.is_running and node.brakes == 1
    node.operator.resume()
    assert node.executor.wait_until_stopped() and not node.executor.wait_until_stopped()


def test_a_pause_of_an_idle_robot_leaves_move_base_to_its_other_clients():
    node = Node()
    node.mission.operator.pause()
    assert node.brakes == 0


def test_the_rest_of_a_drive_is_sent_after_a_look_at_a_newer_map():
    node, looks = PausedNode(), []
    node.clock.after(0.5, lambda: node.change_map(pose=Pose(1.5, 2)))
    node.executor.drive(PATH, lambda: looks.append((node.clock.wall_time, len(node.execution.goals))) or True)
    assert [step.path for step in node.steps(StepKind.DRIVE)] == [PATH, ((1.5, 2), (2, 2))]
    assert any(time >= node.resumed_at and sent == 1 for time, sent in looks)
    assert node.asked_since[-1] > 100 + LONG_S


@pytest.mark.parametrize("is_clear, meanwhile", [(False, {}), (True, {"pose": Pose(1, 3)})])
def test_a_drive_does_not_go_on_if_the_way_is_blocked_or_the_robot_was_moved(is_clear, meanwhile):
    node = PausedNode(**meanwhile)
    assert_interrupted(node.executor.drive, PATH, lambda: is_clear or node.clock.wall_time < 2)
    assert len(node.execution.goals) == 1


def test_a_pause_counts_neither_for_a_wait_nor_for_the_robots_clock():
    node = PausedNode()
    began = node.executor.now()
    node.executor.wait(3)
    assert node.clock.wall_time == pytest.approx(3 + LONG_S, abs=0.3)
    assert node.executor.now() - began == pytest.approx(3, abs=0.3)


def test_a_pause_counts_neither_for_the_map_nor_for_the_planner():
    node = PausedNode()
    node.has_map = False
    node.clock.after(node.resumed_at + 5, lambda: setattr(node, "has_map", True))
    assert node.maps.snapshot()
    node = PausedNode()
    node.planning.seconds = node.resumed_at + 5
    assert node.planner.plan(PlanRequest(room(), task())).found


def test_a_paused_grasp_or_release_is_done_if_the_map_says_so_and_else_decided_anew():
    PausedNode(load=LOAD).executor.grasp(*LOAD)
    assert_interrupted(PausedNode().executor.grasp, *LOAD)
    assert PausedNode(objects=(box("b", 2.05, 3),)).executor.release(LOAD, Pose(2, 3)) == Pose(2.05, 3)
    assert_interrupted(PausedNode(load=LOAD).executor.release, LOAD, Pose(2, 3))


def paused_push(*replies, found_at=2.4):
    """Return a node whose push is paused with the carton at x = 2.4, and the arguments for that push."""
    node = PausedNode(*replies, objects=(carton("c", found_at, 2),))
    node.execution.withdrawn = Reply(GoalState.WITHDRAWN, "", StepResult(None, Pose(2.4, 2)))
    return node, carton("c", 2, 2), Push("c", WEST, Pose(3, 2), PATH)


@pytest.mark.parametrize(
    "reply, x", [(Reply(GoalState.SUCCEEDED, "", StepResult(None, Pose(3, 2))), 3), (failed(Stuck()), 2.4)]
)
def test_a_paused_push_goes_on_from_where_the_object_stands_and_is_not_taken_for_stuck(reply, x):
    (node, *push), moved = paused_push(reply), []
    node.executor.manipulate(*push, monitor(moved))
    assert [step.target.item.pose.x for step in node.steps(StepKind.MANIPULATE)] == [2, 2.4]
    assert moved == [Pose(x, 2)]


def test_a_push_does_not_go_on_if_its_object_was_moved():
    (node, *push), moved = paused_push(found_at=4), []
    assert_interrupted(node.executor.manipulate, *push, monitor(moved))
    assert moved == [Pose(2.4, 2)]


def test_a_paused_haul_goes_on_along_the_rest_of_its_track():
    node, item = PausedNode(), box("b", 1.6, 2)
    track = (Pose(1, 2), Pose(0.5, 2), Pose(0.5, 2, 1.0), Pose(0.77, 2.42, 1.0))
    node.clock.after(0.5, lambda: node.change_map(pose=Pose(0.5, 2, 0.5), load=Load(item, Grasp(HAUL, 1))))
    node.executor.manipulate(item, Haul.along("b", 1, Pose(1, 3), track), monitor())
    assert node.steps(StepKind.MANIPULATE)[1].track == (Pose(0.5, 2, 0.5), *track[2:])
    assert rest_of_track(track, Pose(0.7, 2.01))[1:] == track[1:]


def test_a_robot_that_is_moved_during_its_final_turn_drives_back_to_the_goal():
    node = PausedNode(pose=Pose(2, 2))
    job = node.go(1, 2, heading=1.5)
    while not node.goals.is_idle:
        node.goals.run_next()
    assert job.endings[0].outcome is Outcome.REACHED
    assert job.goal.task.goal.contains(node.map.pose) and node.map.pose.yaw == 1.5


def test_a_new_goal_during_a_pause_waits_and_the_feedback_says_so():
    node, jobs, sent = PausedNode(), [], []
    node.clock.after(5, lambda: jobs.append(node.go(1, 3.3)))
    node.clock.after(
        LONG_S, lambda: sent.append((len(node.execution.goals), node.listener.send_feedback.call_args[0]))
    )
    while not node.goals.is_idle:
        node.goals.run_next()
    assert sent == [(1, (jobs[0], "paused"))]
    assert (node.job.endings[0].cause, jobs[0].endings[0].cause) == (Cause.CANCELLED, Cause.NONE)


def test_a_goal_that_says_move_nothing_does_not_take_over_without_a_stop():
    node = Node()
    node.go(2, 2)
    job = FakeJob(NavigationGoal(replace(task((2.1, 2)), move_nothing=True)), node.mission.run)
    node.clock.after(0.5, lambda: node.goals.add(job))
    while not node.goals.is_idle:
        node.goals.run_next()
    assert node.execution.cancels == 1 and job.endings[0].outcome is Outcome.REACHED


def test_an_answer_counts_only_for_the_request_that_it_names():
    operator, intent = Node().mission.operator, Intent(box("b", 2, 2), "lift", Pose(1, 1), "it is in the way")
    assert operator.ask(replace(intent, item=carton("c", 2, 2))) is None
    first, first_id = operator.ask(intent), operator.state.open_request.request_id
    first.close(Answer.TIMED_OUT)
    second = operator.ask(intent)
    with pytest.raises(InputError):
        operator.answer(first_id, True)
    assert second.answer is None
    operator.answer(operator.state.open_request.request_id, False)
    assert (second.answer, operator.state.open_request) == (Answer.NO, None)


def test_forbidding_stops_only_the_work_on_that_object():
    node = PausedNode(at=LONG_S)
    node.operator.announce(Intent(LOAD.item, "lift", Pose(1, 1), "it is in the way"))
    node.clock.after(0.5, lambda: node.operator.forbid("another"))
    node.executor.turn(1.0)
    assert node.execution.cancels == 0
    node.clock.after(0.5, lambda: node.operator.forbid("b"))
    assert_interrupted(node.executor.grasp, *LOAD)
    for bad in (lambda: node.operator.forbid(""), lambda: node.operator.allow("unknown")):
        with pytest.raises(InputError):
            bad()
    assert node.operator.state.forbidden == {"another", "b"}


@pytest.mark.parametrize(
    "route, position, metres",
    [((), (1, 0), 2.5), (((0, 0), (0, 3), (4, 3), (4, 0.5)), (0, 1), 8.5), (PATH, (4, 0.2), 0)],
)
def test_the_distance_that_remains(route, position, metres):
    assert remaining_m(route, Point(*position), Goal(Point(4, 0), 0.5)) == pytest.approx(metres)
