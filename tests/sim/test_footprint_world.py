"""A robot with a footprint in the true world, moved step by step without a planner."""

import math

import pytest

from namo_core.errors import BaseBlocked, InputError, StepFailed
from namo_core.skills.push.contact import travel_to_contact
from namo_core.values.actions import RUN_UP, Push
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Point, Pose
from namo_core.values.ports import ManipulationMonitor
from namo_core.values.snapshot import Robot
from namo_core.values.trail import PoseLog
from namo_sim.faults import Faults
from namo_sim.robot import EmbeddedRobot, perception_model
from namo_sim.world.lining_up import line_up
from namo_sim.world.true_world import TrueWorld
from support import WEST, carton, variant

DOWN = -math.pi / 2
OUT_OF_THE_BAY = (Pose(1.2, 0.6, DOWN), Pose(1.2, 2.6, DOWN), Pose(1.2, 2.6, 0), Pose(2.9, 2.6, 0))


def robot_in(scenario, faults=None):
    world = TrueWorld(scenario)
    return EmbeddedRobot(world, perception_model(world, faults, 0))


def starting_at(*start, **changes):
    return variant("long_robot", robot={"start": list(start), **changes.pop("robot", {})}, **changes)


def test_a_turn_for_which_the_outline_has_no_room_is_refused_and_changes_nothing():
    world = TrueWorld(starting_at(*OUT_OF_THE_BAY[0]))
    # Both ends of the half turn are free, and so is the line from the start to (1.2, 2).
    for step in (lambda: world.turn_to(-DOWN - 0.01), lambda: world.move_to(Point(1.2, 2))):
        with pytest.raises(BaseBlocked, match=r"turning at .* would hit a fixed obstacle"):
            step()
    assert world.take_track() == (world.pose,) == OUT_OF_THE_BAY[:1]


@pytest.mark.parametrize(("aside", "fits"), [(0.1, True), (0.13, False)])
def test_the_outline_passes_a_door_that_is_narrower_than_its_outer_disc(aside, fits):
    world = TrueWorld(starting_at(2.5, 2.6 + aside, objects=[]))
    if fits:
        world.move_to(Point(5, 2.6 + aside))
    else:
        with pytest.raises(BaseBlocked, match="driving to"):
            world.move_to(Point(5, 2.6 + aside))
    assert world.pose.x == (5 if fits else 2.5)


def test_following_a_track_leaves_a_trail_of_its_poses():
    robot = robot_in(starting_at(*OUT_OF_THE_BAY[0]))
    robot.follow(OUT_OF_THE_BAY, lambda: True)
    assert list(robot.take_trail()) == [pytest.approx(pose) for pose in OUT_OF_THE_BAY]


def test_following_stops_when_the_way_is_no_longer_clear():
    robot = robot_in(starting_at(*OUT_OF_THE_BAY[0]))
    robot.follow(OUT_OF_THE_BAY, lambda: robot.world.pose.y < 1)
    assert 1 <= robot.world.pose.y < 1.5


def test_with_a_drifting_pose_the_robot_keeps_to_its_track():
    robot = robot_in(starting_at(*OUT_OF_THE_BAY[0]), Faults(robot=True))
    robot.follow(OUT_OF_THE_BAY, lambda: True)
    assert robot.world.pose == pytest.approx(OUT_OF_THE_BAY[-1], abs=0.06)
    assert robot.perception.base.refusals == 0


@pytest.mark.parametrize("holonomic", [False, True])
def test_lining_up_in_the_bay_needs_no_room_to_turn(holonomic):
    scenario = starting_at(1.2, 0.8, DOWN, robot={"holonomic": holonomic})
    world, target = TrueWorld(scenario), Pose(1.25, 0.8, DOWN)
    line_up(world, scenario.task.robot, target, scenario.grid.resolution)
    assert world.pose == pytest.approx(target, abs=0.0125)


@pytest.mark.parametrize("faults", [None, Faults(robot=True)], ids=["ideal", "noisy"])
def test_a_push_moves_the_object_ahead_of_the_bumper(faults):
    scenario = starting_at(2.9, 2.62, 0.05)
    robot, (item,) = robot_in(scenario, faults), scenario.objects
    push = Push(item.id, WEST, Pose(4.5, 2.6), (Point(2.9, 2.6), Point(3.975, 2.6)))
    robot.manipulate(item, push, ManipulationMonitor(lambda: True, pytest.fail, lambda pose: None))
    pushed = robot.world.objects[item.id].pose
    assert pushed == pytest.approx(push.to, abs=0.05)
    assert pushed.x - 0.225 - (robot.world.pose.x + 0.3) == pytest.approx(RUN_UP, abs=0.015)


def test_contact_is_where_the_outline_first_touches_the_object():
    pointed = Robot(footprint=((0.4, 0), (-0.2, 0.3), (-0.2, -0.3)))
    assert travel_to_contact(pointed, Pose(0, 0), carton("c", 1, 0), 0) == pytest.approx(0.375)
    travel = travel_to_contact(pointed, Pose(0, 0), carton("c", 1, 0.4), 0)
    assert body_at(pointed, Pose(travel, 0)).exterior.distance(
        body_at(Robot(footprint=carton("c", 0, 0).kind.outline), Pose(1, 0.4))
    ) == pytest.approx(0, abs=1e-9)
    assert travel == pytest.approx(0.725)
    assert travel_to_contact(pointed, Pose(0, 0), carton("c", 1, 0.6), 0) == math.inf


@pytest.mark.parametrize(("person_y", "bumps"), [(3.1, False), (3.0, True)])
def test_a_person_is_met_by_the_outline_and_not_by_a_disc(person_y, bumps):
    people = [{"track": [[0, 2, person_y], [100, 2, person_y]]}]
    world = TrueWorld(starting_at(1, 2.6, people=people))
    if bumps:
        with pytest.raises(StepFailed, match="stopped the base at a person"):
            world.move_to(Point(2.8, 2.6))
    else:
        world.move_to(Point(2.8, 2.6))
    assert world.bumps == bumps


def test_a_half_turn_is_logged_with_its_direction():
    log = PoseLog(Pose(0, 0, 0))
    log.add(Pose(0, 0, -3.1))
    assert [pose.yaw for pose in log.take()] == pytest.approx([0, -1.55, -3.1])


def test_a_start_at_which_the_outline_overlaps_an_obstacle_is_refused():
    with pytest.raises(InputError, match=r"robot.start: .* overlaps a fixed obstacle; give another"):
        starting_at(1.2, 0.6, 0)
