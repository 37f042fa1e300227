"""The costmap and the collision checker of a robot with a footprint."""

import math
from random import Random

import numpy as np
import pytest
import shapely

from namo_core.costmap.collision import CollisionChecker, NoTrack
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Router
from namo_core.routing.route_search import cheapest_route
from namo_core.values.footprint import bodies_at, body_at, poses_along
from namo_core.values.geometry import Point, Pose, wrap_angle
from support import LONG_ROBOT, NARROW_DOORWAY, WAFFLE, carton, room

GOAL = Point(5, 2)


def corner(width):
    """Return the walls of a corridor that leaves the room's west part eastwards, and then turns north."""
    return [(2, 0, 6, 1), (2, 1 + width, 4, 4), (4 + width, 1, 6, 4)]


def route_to(costmap, point, free=None):
    free = costmap.free_or_unknown if free is None else free
    return Router().find(costmap, free, costmap.grid.cells([point]))


def test_a_door_that_is_narrower_than_the_outer_disc_is_passed_through_its_middle():
    snapshot = room(NARROW_DOORWAY, robot=(1, 1))
    assert route_to(make_costmap(snapshot, LONG_ROBOT.as_disc(LONG_ROBOT.radius)), GOAL) is None
    centres = snapshot.grid.centers(route_to(make_costmap(snapshot, LONG_ROBOT), GOAL).cells)
    assert np.abs(centres[np.abs(centres[:, 0] - 3) < 0.05, 1] - 2).max() < 0.03


@pytest.mark.parametrize(("width", "is_open"), [(0.5, False), (0.8, True)])
def test_a_corner_that_the_inner_disc_passes_is_open_only_if_the_robot_can_turn_in_it(width, is_open):
    costmap, end = make_costmap(room(corner(width)), LONG_ROBOT), Point(4 + width / 2, 3.3)
    assert costmap.inner.reachable[costmap.grid.cell(end)]
    assert costmap.reachable[costmap.grid.cell(end)] == is_open
    assert (route_to(costmap, end) is not None) == is_open


@pytest.mark.parametrize(("y", "is_crossed"), [(2.55, False), (2.3, True)])
def test_an_object_is_on_a_route_only_if_the_robot_cannot_pass_it_lengthwise(y, is_crossed):
    costmap = make_costmap(room([(2, 0, 4, 1.7), (2, 2.8, 4, 4)], [carton("c", 3, y)]), LONG_ROBOT)
    route = route_to(costmap, GOAL) or route_to(costmap, GOAL, costmap.static_free)
    assert bool(route.crossings(costmap)) == is_crossed


def test_the_route_from_the_end_of_a_push_leaves_the_objects_inflation_before_it_passes_the_object():
    costmap = make_costmap(room(walls=(), objects=[carton("c", 3, 2)], robot=(2.63, 2)), WAFFLE)
    route = cheapest_route(costmap, Router(), costmap.static_free, costmap.grid.cells([GOAL]), frozenset())
    has_room, is_level = costmap.has_room(route.cells), costmap.grid.centers(route.cells)[:, 0] > 2.8
    assert not has_room[0] and has_room[is_level].all()


def test_a_costmap_that_is_built_on_the_previous_one_equals_a_new_one():
    before, after = room(NARROW_DOORWAY), room([*NARROW_DOORWAY[:1], (4, 1, 4.3, 1.4)])
    previous = make_costmap(before, WAFFLE)
    assert previous.reachable.any()
    updated, new = make_costmap(after, WAFFLE, previous), make_costmap(after, WAFFLE)
    assert np.array_equal(updated.reachable, new.reachable)
    assert np.array_equal(updated.inner.reachable, new.inner.reachable)


def test_the_robot_cannot_back_out_of_a_corner_that_it_stands_in_with_its_back_to_the_wall():
    costmap = make_costmap(room(walls=()), LONG_ROBOT)
    assert not costmap.can_back_out(Pose(0.45, 0.25, 0))
    assert costmap.can_back_out(Pose(0.45, 0.25, math.pi))


@pytest.mark.parametrize("robot", [LONG_ROBOT, WAFFLE])
def test_the_checker_agrees_with_exact_geometry_to_within_a_fine_cell(robot):
    rng, item = Random(0), carton("c", 2.2, 2.4, 0.5)
    snapshot = room(NARROW_DOORWAY, [item])
    checker = CollisionChecker(snapshot, robot, [(2, 1), (4, 3)])
    solid = shapely.union_all(
        [shapely.Polygon(item.footprint), *(shapely.box(*each) for each in NARROW_DOORWAY)]
    )
    answers = set()
    for _ in range(300):
        pose = Pose(rng.uniform(2, 4), rng.uniform(1, 3), rng.uniform(-3, 3))
        body, is_free = body_at(robot, pose), checker.allows((pose,))
        assert not body.buffer(-0.01).intersects(solid) if is_free else body.distance(solid) < 0.025
        answers.add(is_free)
    assert answers == {True, False}


@pytest.mark.parametrize("seed", range(6))
def test_a_track_through_a_door_touches_nothing_never_slides_and_ends_at_the_pose(seed):
    rng = Random(seed)
    start, end = Pose(2.2, rng.uniform(1, 3), rng.uniform(-3, 3)), Pose(3.9, 2.2, rng.uniform(-3, 3))
    path = (Point(2.5, 2), Point(3.5, 2), end.point)
    checker = CollisionChecker(room(NARROW_DOORWAY), LONG_ROBOT, (start.point, *path), reach=1)
    track = checker.find_track(start, path, end.yaw)
    assert track[0] == start
    assert track[-1] == pytest.approx(end, abs=0.005)
    for first, last in zip(track, track[1:]):
        ahead, aside = first.to_local(last.point)
        assert abs(aside) < 1e-4
        assert abs(ahead) < 1e-4 or abs(wrap_angle(last.yaw - first.yaw)) < 1e-4
    walls = shapely.union_all([shapely.box(*each) for each in NARROW_DOORWAY])
    assert shapely.distance(bodies_at(LONG_ROBOT, poses_along(LONG_ROBOT, track, 0.01)), walls).min() > 0


def test_a_search_that_finds_no_track_says_how_far_it_got():
    start, path = Pose(2.5, 1.25), (Point(4.25, 1.25), Point(4.25, 3))
    with pytest.raises(NoTrack) as raised:
        CollisionChecker(room(corner(0.5)), LONG_ROBOT, (start.point, *path)).find_track(start, path)
    assert math.dist(raised.value.furthest.point, path[0]) < LONG_ROBOT.radius
