"""Alg. 1 on the embedded robot, with steps that go wrong and a world that changes."""

import math
from dataclasses import replace

import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import Cancelled, StepFailed, Unavailable
from namo_core.values.actions import Carry, Plan
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose, path_length, split_path
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.ports import Ports
from namo_core.values.result import Mode, Outcome
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim.generate import generated_scenario
from namo_sim.records.run_record import to_record
from namo_sim.records.validation import validate_run
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import box, corners, variant


def coarse(name="door", **changes):
    return variant(name, resolution=0.05, **changes)


def run(robot, planner=None, on_progress=None, **settings):
    settings = Settings(**settings)
    ports = Ports(robot, planner or make_planner(settings), robot)
    return run_task(robot.world.scenario.task, ports, settings, on_progress)


def faulty(step, error, times, scenario=None):
    """A robot whose `step` raises `error` so many times before it works."""
    robot = EmbeddedRobot(TrueWorld(scenario or coarse()))
    real, robot.calls = getattr(robot, step), []

    def fail_at_first(*args):
        robot.calls.append(args)
        if len(robot.calls) <= times:
            raise error
        return real(*args)

    setattr(robot, step, fail_at_first)
    return robot


@pytest.mark.parametrize("delta", [2, 8])
def test_the_robot_decides_anew_every_delta_seconds(delta):
    robot = faulty("drive", None, 0, coarse("open_room"))
    assert run(robot, delta=delta).outcome is Outcome.REACHED
    lengths = [path_length(path) for path, *_ in robot.calls[:-1]]
    assert max(lengths) == pytest.approx(delta * 0.1)


def test_only_the_first_relocation_of_a_plan_is_executed_before_the_next_decision():
    seen = []
    run(EmbeddedRobot(TrueWorld(coarse("joint"))), on_progress=seen.append, without="look-first")
    plans = [progress.plan for progress in seen if progress.mode is Mode.RELOCATE]
    assert list(map(len, plans)) == [2, 1]
    assert plans[1][0].manipulation.to == plans[0][1].manipulation.to


@pytest.mark.parametrize("step", ["drive", "grasp", "release"])
def test_a_failed_step_is_tried_again(step):
    robot = faulty(step, StepFailed("it slipped"), 2)
    result = run(robot)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)
    validate_run(robot.world.scenario, to_record(robot.world.scenario, Settings(), result))


@pytest.mark.parametrize(
    ("step", "cause"),
    [("drive", Cause.DRIVE_FAILED), ("grasp", Cause.GRASP_FAILED), ("release", Cause.RELEASE_FAILED)],
)
def test_a_step_that_always_fails_ends_the_run_with_its_cause(step, cause):
    result = run(faulty(step, StepFailed("it slipped"), math.inf))
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, cause)
    assert "it slipped" in result.reason


@pytest.mark.parametrize(
    ("step", "setting"), [("drive", "step_tries"), ("release", "step_tries"), ("grasp", "grasp_tries")]
)
@pytest.mark.parametrize("tries", [1, 3])
def test_the_number_of_tries_can_be_set(step, setting, tries):
    robot = faulty(step, StepFailed("it slipped"), math.inf)
    run(robot, **{setting: tries})
    assert len(robot.calls) == tries


def test_a_run_that_reaches_its_goal_has_no_cause():
    result = run(EmbeddedRobot(TrueWorld(coarse())))
    assert (result.outcome, result.cause) == (Outcome.REACHED, Cause.NONE)


@pytest.mark.parametrize(
    ("name", "cause"), [("sealed", Cause.UNREACHABLE), ("stuck_only", Cause.OBJECT_STUCK)]
)
def test_an_infeasible_goal_says_whether_a_stuck_object_is_to_blame(name, cause):
    result = run(EmbeddedRobot(TrueWorld(coarse(name))))
    assert (result.outcome, result.cause) == (Outcome.INFEASIBLE, cause)


def test_drives_that_are_cut_short_do_not_add_up_while_the_robot_gets_on():
    robot = EmbeddedRobot(TrueWorld(coarse("open_room")))
    drive, stops = robot.drive, []

    def stop_and_go(path, is_clear, blend=False):
        drive(split_path(path, 0.35)[0], is_clear)
        stops.append(robot.world.pose)
        raise StepFailed("the map was stale")

    robot.drive = stop_and_go
    assert run(robot).outcome is Outcome.REACHED
    assert len(stops) > 7


def test_a_grasp_point_that_keeps_failing_gives_way_to_another():
    robot = faulty("grasp", StepFailed("it slipped"), 3, coarse("on_goal"))
    assert run(robot).outcome is Outcome.REACHED
    assert [grasp.index for _, grasp in robot.calls] == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("error", "outcome", "cause"),
    [
        (Cancelled("stop"), Outcome.CANCELLED, Cause.CANCELLED),
        (Unavailable("stop"), Outcome.GAVE_UP, Cause.UNAVAILABLE),
    ],
)
def test_a_run_that_is_cut_short_says_what_the_robot_holds_and_the_next_puts_it_down(error, outcome, cause):
    robot = faulty("release", error, 1)
    result = run(robot)
    assert (result.outcome, result.cause) == (outcome, cause)
    assert result.reason == "stop; the robot still holds b01"
    validate_run(robot.world.scenario, to_record(robot.world.scenario, Settings(), result))
    assert run(robot).outcome is Outcome.REACHED
    assert robot.world.load is None


class NoPlans:
    def plan(self, request, on_iteration=None):
        return Plan(False, reason="the search found no plan")


def test_when_the_budget_runs_out_the_robot_explores_and_gives_up_but_never_calls_it_infeasible():
    robot = EmbeddedRobot(TrueWorld(coarse(sensor={"range": 1.5})))
    result = run(robot, NoPlans())
    assert (result.outcome, result.cause) == (Outcome.GAVE_UP, Cause.NO_PLAN)
    assert "b01" in result.reason
    snapshot = robot.snapshot()
    assert all(snapshot.occupancy[snapshot.grid.cell((0.4, y))] == 0 for y in (0.4, 3.6))


def test_when_the_budget_runs_out_another_way_is_taken():
    walls = [{"rect": [2.92, 0, 3.08, 1.5]}, {"rect": [2.92, 2.5, 3.08, 7]}]
    result = run(EmbeddedRobot(TrueWorld(coarse(size=[6, 8], fixed=walls))), NoPlans())
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 0)


def test_a_robot_that_puts_the_object_back_each_time_stops():
    robot = EmbeddedRobot(TrueWorld(coarse()))

    def put_back(load, to):
        robot.world.load = None
        robot.world.put(load.item)
        robot.layers.place(load.item.pose)
        return load.item.pose

    robot.release = put_back
    result = run(robot, max_relocations=5)
    assert (result.cause, result.relocations) == (Cause.RELOCATION_LIMIT, 5)


@pytest.mark.parametrize("name", ["push_door", "door"])
def test_a_robot_that_never_moves_stops(name):
    robot = EmbeddedRobot(TrueWorld(coarse(name)))
    robot.drive = lambda path, is_clear, blend: None
    assert run(robot).cause is Cause.NO_PROGRESS


def test_what_the_way_to_an_object_shows_can_save_its_relocation():
    house = generated_scenario(9, hard=True)
    looking, hasty = (run(EmbeddedRobot(TrueWorld(house)), without=idea) for idea in ("", "look-first"))
    assert looking.relocations == house.h_min < hasty.relocations


@pytest.mark.parametrize("without", ["", "look-first"])
def test_no_object_is_given_up_on_from_afar(without):
    real = make_planner(Settings())

    class ShortSighted:
        def plan(self, request):
            return real.plan(request) if request.snapshot.pose.x > 1.6 else Plan(False, reason="too rough")

    result = run(EmbeddedRobot(TrueWorld(coarse())), ShortSighted(), without=without)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 1)


def test_the_robot_decides_again_only_once_for_each_object():
    """Here each drive to the box shows a little more of the map, and the robot is then back where it began."""
    robot, seen = EmbeddedRobot(TrueWorld(coarse())), []
    real = robot.drive

    def drive(path, is_clear, blend=False):
        real(path, is_clear)
        robot.layers.overwrite((slice(0, 1), slice(-len(seen), None)), FREE)
        if len(seen) == 1:
            real(path[::-1], is_clear)

    robot.drive = drive
    assert run(robot, on_progress=seen.append).outcome is Outcome.REACHED
    assert [progress.mode for progress in seen[:3]] == [Mode.RELOCATE, Mode.RELOCATE, Mode.NAVIGATE]


@pytest.mark.parametrize("phase", ["approach", "carry"])
def test_the_path_is_checked_again_during_approach_and_carry(phase):
    scenario = coarse("on_goal", sensor={"range": 8})
    scenario = replace(scenario, task=replace(scenario.task, keep_clear=(corners(1, 0, 6, 4),)))
    world = TrueWorld(scenario)
    robot, refused = EmbeddedRobot(world), []
    real = robot.drive

    def drive(path, is_clear, blend=False):
        if "new" not in world.objects and (world.load is not None) == (phase == "carry"):
            world.put(box("new", *split_path(path, path_length(path) / 2)[0][-1], math.pi / 2))
        try:
            real(path, is_clear)
        except StepFailed as failure:
            refused.append(failure)
            raise

    robot.drive = drive
    assert run(robot).outcome is Outcome.REACHED
    assert "new" in world.objects
    assert not refused


def test_the_map_follows_an_object_that_someone_takes_out_of_the_way():
    world = TrueWorld(coarse())
    robot = EmbeddedRobot(world)
    world.put(world.objects["b01"].at(Pose(5.5, 0.3)))
    result = run(robot)
    assert (result.outcome, result.relocations) == (Outcome.REACHED, 0)


def test_an_object_seen_in_part_stops_being_a_wall_once_it_is_recognised():
    world = TrueWorld(coarse(sensor={"range": 1.5}))
    robot = EmbeddedRobot(world)
    stub = world.scenario.grid.window(world.scenario.grid.cell((2.9, 2)), 0)
    robot.layers.observe(stub, robot.snapshot().occupancy[stub] * 0 + OCCUPIED)
    result = run(robot)
    assert result.outcome is Outcome.REACHED
    assert [action.object_id for action in result.actions if isinstance(action, Carry)] == ["b01"]
