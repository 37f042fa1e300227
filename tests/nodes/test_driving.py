import math

import numpy as np
import pytest
import shapely

from namo_core.configuration.sections import Driving
from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Robot, Snapshot
from namo_execution.controllers.waypoints import handover_at, route_map, waypoints
from support import box, carton, room

STAIRS = tuple(Point(0.02 * ((step + 1) // 2), 0.02 * (step // 2)) for step in range(201))
EXACT = Driving(tolerance=0, handover=0)


def test_a_staircase_becomes_a_few_goals_that_face_along_it():
    goals = waypoints(STAIRS, Pose(0, 0), Driving())
    assert np.allclose([goal.point for goal in goals], [(1, 1), (2, 2)])
    assert [goal.yaw for goal in goals] == pytest.approx([math.pi / 4] * 2)


def test_without_tolerance_every_corner_is_a_goal():
    assert tuple(goal.point for goal in waypoints(STAIRS, Pose(0, 0), EXACT)) == STAIRS[1:]


def test_a_way_there_and_back_keeps_its_far_end():
    path = (Point(0, 0), Point(1, 0), Point(0, 0))
    assert [goal.point for goal in waypoints(path, Pose(0, 0), EXACT)] == [(1, 0), (0, 0)]


@pytest.mark.parametrize("end", [Point(-0.03, 0), Point(0, 0)])
def test_the_base_does_not_turn_round_for_a_tiny_step(end):
    assert waypoints((Point(0, 0), end), Pose(0, 0, 1), Driving()) == [Pose(*end, 1)]


@pytest.mark.parametrize("origin", [Pose(0, 0), Pose(-3, 7, 2.0)])
def test_only_known_free_floor_beside_the_route_is_free(origin):
    grid = Grid(origin, 0.05, 60, 100)
    occupancy = np.full(grid.shape, FREE, np.int8)
    occupancy[36:, 40:50], occupancy[:24, 40:50] = OCCUPIED, UNKNOWN
    occupancy[29:32, 9:12] = UNKNOWN  # Under the robot, where no sensor looks.
    box = MapObject(
        "b", ObjectClass("box", rectangle(0.3, 0.2)), Pose(*origin.to_world((3.5, 1.85)), origin.yaw)
    )
    path = (origin.to_world((0.5, 1.5)), origin.to_world((4.5, 1.5)))
    target, cells = route_map(Snapshot(grid, occupancy, (box,), Pose(*path[0])), path, Robot(), 0.15)

    def at(x, y):
        return cells[target.cell(origin.to_world((x, y)))]

    assert target.origin.yaw == 0
    assert {at(x, 1.5) for x in np.arange(0.5, 4.5, 0.05)} | {at(1.5, 1.88)} == {FREE}
    assert {at(2.25, 1.88), at(2.25, 1.12), at(3.5, 1.85), at(1.5, 2.1)} == {OCCUPIED}
    free = shapely.points(target.centers(np.argwhere(cells == FREE)))
    assert shapely.distance(free, shapely.linestrings(path)).max() <= 0.45


def test_move_base_can_leave_an_object_that_a_jump_has_put_beneath_the_robot():
    snapshot = room(objects=[box("b", 1.2, 2, 1.57)])
    grid, cells = route_map(snapshot, (Point(1, 2), Point(0.6, 2)), Robot(), 0.15)
    assert cells[grid.cell((1.19, 2))] == FREE and cells[grid.cell((1.22, 2.13))] != FREE


def test_a_corner_round_an_object_is_not_cut():
    leg = Pose(1.4, 2), Pose(1.4, 2.55), Pose(2.6, 2.55)
    assert handover_at(*leg, room(objects=[]), 0.25, 0.4) == 0.4
    assert handover_at(*leg, room(objects=[carton("c", 2, 2)]), 0.25, 0.4) == 0.1
