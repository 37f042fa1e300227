"""Which narrow place is named when the robot cannot get to its goal."""

import math
from dataclasses import replace

import pytest

from namo_core.values.geometry import Point
from namo_core.values.snapshot import Goal, Robot
from namo_core.values.subdivision import subdivided
from namo_decision.bottlenecks import find_narrow_place, measure_narrow_place
from support import MIR100, WAFFLE, box, door_walls, room, tight_corner

GOAL = Goal(Point(5, 2))


def assert_place(place, position, width, needed_width, is_corner=False):
    assert math.dist(place.position, position) < 0.2 and place.is_corner == is_corner
    assert (place.width, place.needed_width) == pytest.approx((width, needed_width), abs=0.005)


@pytest.mark.parametrize(("robot", "width"), [(Robot(margin=0.06), 0.4), (MIR100, 0.5), (WAFFLE, 0.25)])
@pytest.mark.parametrize("factor", [1, 2])
def test_a_door_is_measured_and_compared_with_the_robots_own_width(robot, width, factor):
    place = find_narrow_place(subdivided(room(door_walls(width)), factor), robot, GOAL)
    assert_place(place, (3, 1.8 + width / 2), width, robot.width)


def test_the_narrowest_gap_of_the_widest_route_is_named():
    first = [(2.9, 0, 3.1, 0.5), (2.9, 0.8, 3.1, 3), (2.9, 3.5, 3.1, 4)]
    second = [(4, 0, 4.1, 1), (4, 1.4, 4.1, 4)]
    assert_place(find_narrow_place(room(first), Robot(), GOAL), (3, 3.25), 0.5, 0.6)
    assert_place(find_narrow_place(room(first + second), Robot(), GOAL), (4.05, 1.2), 0.4, 0.6)


def test_a_stretch_of_wall_that_was_not_seen_is_no_door():
    snapshot = room(door_walls(0.3), unknown=[(2.8, 3, 3.2, 3.5)])
    assert_place(find_narrow_place(snapshot, Robot(), GOAL), (3, 1.95), 0.3, 0.6)


def test_an_object_narrows_a_door_only_if_it_cannot_be_moved():
    door = box("door", 3, 1.9)
    assert find_narrow_place(room(objects=[door]), Robot(), GOAL) is None
    place = find_narrow_place(room(objects=[replace(door, stuck=True)]), Robot(), GOAL)
    assert_place(place, (3, 2.2), 0.55, 0.6)


@pytest.mark.parametrize("width", [0.0, 0.05, 1.0], ids=["a wall", "a crack", "a wide door"])
def test_no_narrow_place_is_made_up(width):
    assert find_narrow_place(room(door_walls(width)), Robot(), GOAL) is None


@pytest.mark.parametrize("robot", [Robot(), MIR100])
def test_a_goal_that_is_too_near_a_wall_has_no_narrow_place(robot):
    assert find_narrow_place(room([]), robot, Goal(Point(5.9, 2), 0.05)) is None


def test_a_corner_is_compared_with_the_circle_in_which_the_robot_turns():
    place = find_narrow_place(tight_corner(), MIR100, Goal(Point(5, 3.4)))
    assert_place(place, (4.3, 1.3), 0.65, 1.06, is_corner=True)
    assert "corner at" in str(place) and "0.65 m" in str(place) and "1.06 m" in str(place)


def test_a_line_across_a_corner_is_not_its_width():
    slim = Robot(footprint=((0.9, 0.1), (-0.3, 0.1), (-0.3, -0.1), (0.9, -0.1)))
    assert measure_narrow_place(tight_corner(), slim, Point(4.3, 1.3)).width == pytest.approx(0.65)


def test_a_door_that_smaller_cells_would_open_is_not_blamed():
    assert find_narrow_place(room(door_walls(0.6)), Robot(0.29), GOAL) is None


def test_a_place_through_which_no_track_was_found_is_measured():
    assert_place(measure_narrow_place(tight_corner(), MIR100, Point(4.3, 1.3)), (4.3, 1.3), 0.65, 1.06, True)
    assert measure_narrow_place(room([]), MIR100, Point(3, 2)) is None
