"""Zones that are added while a drive, a push, a haul or a carry is under way."""

from dataclasses import replace

import pytest

from decision.rig import robot_on
from namo_core.values.actions import Carry, Haul, Push
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import HAUL
from namo_core.values.snapshot import Load
from namo_core.values.zones import Zone, Zones
from support import BOX, WEST, box, carton, corners, room

FAR_AWAY = (5.5, 3.5, 6, 4)
CARTON = carton("c", 3, 2)
CART = replace(box("c", 3, 2), kind=replace(BOX, skills=(HAUL,)))
PUSH = Push("c", WEST, Pose(4, 2), (Point(2.435, 2), Point(3.475, 2)))
HAUL_EAST = Haul.along("c", 1, Pose(4, 2), [Pose(2.4, 2), Pose(3.4, 2)])


def add_zone(robot, kind, rect):
    robot.layers.zones.update(Zones(**{kind: (Zone("new", (corners(*rect),)),)}))


@pytest.mark.parametrize(
    "kind, rect, goes_on",
    [
        ("keep_out", (4, 1, 4.2, 3), False),
        ("keep_out", (1.5, 2.4, 2, 3), False),
        ("keep_out", FAR_AWAY, True),
        ("keep_clear", (1, 1, 5, 3), True),
    ],
    ids=["far ahead", "beside the route", "elsewhere", "keep-clear"],
)
def test_a_drive_stops_for_a_new_keep_out_zone_near_its_route(kind, rect, goes_on):
    robot, ports = robot_on(room(walls=()))
    ports.drive = lambda path, is_clear, blend: (add_zone(robot, kind, rect), is_clear())
    assert robot.follower.drive(robot.costmap, (Point(1, 2), Point(5, 2))) == goes_on


@pytest.mark.parametrize("item, action", [(CARTON, PUSH), (CART, HAUL_EAST)], ids=["push", "haul"])
@pytest.mark.parametrize(
    "kind, rect, goes_on",
    [
        ("keep_out", (2.1, 1.9, 2.3, 2.1), False),
        ("keep_clear", (3.9, 1, 5, 3), False),
        ("keep_clear", (3.3, 1, 3.5, 3), True),
        ("keep_out", FAR_AWAY, True),
    ],
    ids=["on the robot", "on the placement", "only crossed", "elsewhere"],
)
def test_a_manipulation_stops_for_a_new_zone_that_it_would_break(item, action, kind, rect, goes_on):
    robot, ports = robot_on(room(walls=(), objects=[item], robot=(2.4, 2)))
    answers = []

    def manipulate(item, action, monitor):
        add_zone(robot, kind, rect)
        answers.append(monitor.is_clear())
        if answers[-1]:
            monitor.object_moved(action.to)
            for pose in action.track:
                monitor.robot_passed(pose)

    ports.manipulate = manipulate
    robot.manipulator.move(robot.costmap, item, action, action.path[0])
    assert answers == [goes_on]


def test_a_push_does_not_begin_towards_a_zone_that_came_after_its_plan():
    robot, ports = robot_on(room(walls=(), objects=[CARTON]))
    add_zone(robot, "keep_clear", (3.9, 1, 5, 3))
    robot.manipulator.move(robot.costmap, CARTON, PUSH, PUSH.path[0])
    assert not ports.steps


@pytest.mark.parametrize("rect, releases", [((3.9, 1, 5, 3), 0), (FAR_AWAY, 1)])
def test_a_load_is_not_put_down_in_a_new_keep_clear_zone(rect, releases):
    carry = Carry("c", 1, Pose(4, 2), (Point(2.4, 2), Point(3.4, 2)))
    load = Load(box("c", 3, 2), carry.skill_grasp)
    robot, ports = robot_on(replace(room(walls=(), robot=(2.4, 2)), load=load))
    add_zone(robot, "keep_clear", rect)
    robot.manipulator.resume(robot.costmap, load, carry)
    assert len(ports.taken("release")) == releases


def test_an_object_counts_as_left_in_a_zone_for_as_long_as_the_map_shows_it_there():
    robot, _ = robot_on(room())
    misplaced = robot.layers.misplaced_objects
    add_zone(robot, "keep_clear", (2.5, 1, 3.5, 3))
    misplaced.note_moved(CART)
    hitched = replace(room(robot=(2.4, 2)), load=Load(CART, HAUL_EAST.skill_grasp))
    maps = room(objects=[CART]), hitched, room(objects=[CART.at(Pose(5, 2))]), room()
    assert [len(misplaced.still_left(each)) for each in maps] == [1, 1, 0, 0]
