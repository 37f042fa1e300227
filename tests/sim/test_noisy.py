"""`--faults robot`, and what the decision does about a pose and a laser that it cannot trust."""

import math
from dataclasses import replace

import numpy as np
import pytest

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.skills.push.lanes import lane_of
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose, wrap_angle
from namo_core.values.grasp import PUSH, Grasp
from namo_core.values.ports import Ports
from namo_core.values.result import Outcome
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim import load_scenario, solve, to_record, validate_run
from namo_sim.faults import Faults, parse_faults
from namo_sim.robot import EmbeddedRobot
from namo_sim.robot.sensor_noise import SensorNoise
from namo_sim.world.noisy_world import NoisyWorld
from namo_sim.world.true_world import TrueWorld
from support import variant

ROBOT = Faults(robot=True)


def noisy(scenario, seed=0, faults=ROBOT):
    world = TrueWorld(scenario)
    return EmbeddedRobot(world, SensorNoise(world, faults, seed))


def run(robot, on_progress=None):
    """Run the robot, and return its true actions. They must be valid, and the true world must have refused none."""
    scenario, settings = robot.world.scenario, Settings()
    result = run_task(
        robot.perception.task, Ports(robot, make_planner(settings), robot), settings, on_progress
    )
    result = robot.perception.true_result(result)
    validate_run(scenario, to_record(scenario, settings, result))
    assert robot.perception.base.refusals == 0
    return result


def doorway(width):
    walls = [[2.92, 0, 3.08, 2 - width / 2], [2.92, 2 + width / 2, 3.08, 4]]
    return variant("door", fixed=[{"class": "wall", "rect": rect} for rect in walls], objects=[], h_min=0)


def test_the_pose_drifts_by_three_percent_and_jumps_back():
    world, jumps = NoisyWorld(TrueWorld(load_scenario("door")), ROBOT, 0), []
    world.move_to(Point(2, 2))
    world.turn_to(2)
    assert abs(1 / (world.true.pose.x - 1) - 1) == pytest.approx(0.03)
    assert abs(2 / world.true.pose.yaw - 1) == pytest.approx(0.03)
    for _ in range(100):
        before = world.pose
        world.wait(1.9)
        assert world.pose == before
        world.wait(0.1)
        jumps.append(
            (
                math.dist(world.pose.point, world.true.pose.point),
                wrap_angle(world.pose.yaw - world.true.pose.yaw),
            )
        )
    assert np.abs(jumps).max(axis=0) == pytest.approx((0.03, math.radians(1)), rel=0.05)


@pytest.mark.parametrize("name, value", [("inf", math.inf), ("zero", 0), ("max", 3.5)])
def test_the_laser_and_the_detector_have_their_errors(name, value):
    world = NoisyWorld(TrueWorld(load_scenario("door")), parse_faults(f"robot,no_return={name}"), 0)
    ranges = np.array([world.scan().ranges for _ in range(300)])
    wall = ranges[:, 200:215]
    assert ranges.shape[1] == 360 and (ranges[:, 180] == value).all()
    assert (wall == value).mean() == pytest.approx(0.03, abs=0.01)
    assert np.nanstd(np.where(wall == value, np.nan, wall), axis=0).mean() == pytest.approx(0.01, rel=0.1)
    off = np.array([item.pose for _ in range(300) for item in world.detect()]) - (2, 0, 0)
    assert len(off) / 300 == pytest.approx(0.9, abs=0.04)
    assert (np.hypot(*off.T[:2]).max(), np.abs(off[:, 2]).max()) == pytest.approx(
        (0.02, math.radians(5)), rel=0.05
    )


@pytest.mark.parametrize("occlude", [False, True])
@pytest.mark.parametrize("name", ["door", "joint", "access", "on_goal"])
def test_the_robot_arrives_with_the_fewest_relocations_and_touches_nothing(name, occlude):
    scenario = variant(name, sensor={"objects_occlude": occlude})
    result = run(noisy(scenario, seed=int(occlude)))
    assert (result.outcome, result.relocations) == (Outcome.REACHED, scenario.h_min)


def test_the_record_holds_the_true_path_and_the_seed_fixes_it():
    scenario, believed = load_scenario("door"), []
    result = solve(scenario, on_progress=lambda now: believed.append(now.snapshot.pose.point), faults=ROBOT)
    assert 1e-4 < math.dist(result.actions[-1].path[-1], believed[-1]) < 0.06
    assert solve(scenario, faults=ROBOT).actions == result.actions
    assert solve(scenario, Settings(seed=1), faults=ROBOT).actions != result.actions


@pytest.mark.parametrize("name", ["sealed", "no_grasp"])
def test_an_unreachable_goal_is_still_found_infeasible(name):
    result = run(noisy(load_scenario(name)))
    assert (result.outcome, result.cause) == (Outcome.INFEASIBLE, Cause.UNREACHABLE)


def test_a_margin_is_kept_where_there_is_room_and_given_up_where_there_is_none():
    def clearance(width):
        scenario = doorway(width)
        robot, goal = (
            replace(scenario.task.robot, margin=0.1),
            replace(scenario.task.goal, center=Point(5, 0.5)),
        )
        scenario = replace(scenario, task=replace(scenario.task, robot=robot, goal=goal))
        result = solve(scenario)
        assert result.outcome is Outcome.REACHED
        return min(math.dist(point, (3, 2 - width / 2)) for action in result.actions for point in action.path)

    assert clearance(1.2) > 0.4 > clearance(0.68)


@pytest.mark.parametrize("first, last", [(-30, 30), (90, 270), (20, 110)])
def test_a_laser_with_a_blind_side_needs_no_setting(first, last):
    robot = noisy(load_scenario("door"))
    whole = robot.perception.base.scan

    def scan():
        full = whole()
        return full._replace(
            angle_min=math.radians(first),
            ranges=full.ranges.take(range(first + 180, last + 180), mode="wrap"),
        )

    robot.perception.base.scan = scan
    robot.perception.mapper.occupancy.evidence.clear()
    robot.layers.overwrite(np.s_[:, :], np.int8(-1))
    assert run(robot).outcome is Outcome.REACHED


def test_a_wall_from_before_a_jump_does_not_prove_the_goal_unreachable():
    """Localisation was a metre off while the robot saw the wall, which in the map then covers the doorway."""
    walls = [[2.92, 0, 3.08, 2.5], [2.92, 3.5, 3.08, 4], [1.8, 1.6, 1.9, 4]]
    fixed = [{"class": "wall", "rect": rect} for rect in walls]
    robot = noisy(variant("door", fixed=fixed, objects=[], h_min=0))
    world, waiting = robot.perception.base, robot.perception.base.wait
    world.wait = lambda seconds: None
    for y, shift in ((0.5, 0), (1.0, 0), (2.0, 1.3)):
        world.true.pose = world.odometry = Pose(2.4, y)
        world.correction = Pose(0, shift)
        robot.wait(1)
    world.true.pose = world.odometry = world.scenario.start
    world.correction, world.wait = Pose(0, 0), waiting
    robot.wait(1)
    robot.take_trail()
    snapshot = robot.snapshot()
    assert snapshot.stale[snapshot.grid.window(snapshot.grid.cell((2.93, 3)), 0.04)].any()
    assert run(robot).outcome is Outcome.REACHED


def test_a_push_ends_though_the_object_is_not_found_in_its_lane():
    robot, reported = noisy(load_scenario("push_door")), []
    (item,) = robot.snapshot().objects
    with robot.perception.track_push(item, Grasp(PUSH, 0), lane_of(item, 0), reported.append) as on_pushed:
        on_pushed(0.5)
    assert robot.perception.mapper.pushed is None and reported == [item.pose]


def test_a_jump_on_arriving_at_a_box_fails_no_grasp():
    robot, tries = noisy(load_scenario("door")), []
    world, drive, grasp = robot.perception.base, robot.drive, robot.grasp

    def drive_and_jump(path, is_clear, blend=False):
        drive(path, is_clear)
        if math.dist(world.true.pose.point, (2.4, 2)) < 0.1 and robot.drive is drive_and_jump:
            world.correction, robot.drive = Pose(0.1, 0.3).compose(world.correction), drive
            robot.sense()

    robot.drive, robot.grasp = drive_and_jump, lambda *step: (tries.append(step), grasp(*step))
    assert run(robot).outcome is Outcome.REACHED
    assert robot.drive is drive and len(tries) == 1


@pytest.mark.parametrize(
    "text", ["robot,hydra", "robot,late=2", "no_return=zero", "robot,no_return=nan", "robot=1"]
)
def test_faults_that_do_not_go_together_are_refused(text):
    with pytest.raises(InputError):
        parse_faults(text)
