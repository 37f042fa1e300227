"""The grid, the costmap, and what can be grasped and put down on it."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.errors import InputError
from namo_core.skills.grasps import usable_grasps, without_movable_objects
from namo_core.skills.lift.placements import can_put_down
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cell, Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Goal, Robot
from support import BOX, DOORWAY, box, corners, room

ROBOT = Robot()


def costmap_of(*args, **kwargs):
    return Costmap(room(*args, **kwargs), ROBOT)


def ids(objects):
    return [item.id for item in objects]


def test_cells_and_metres_convert_both_ways_on_a_turned_grid():
    grid = Grid(Pose(2, -1, math.pi / 2), 0.1, 20, 30)
    assert grid.center(Cell(0, 10)) == pytest.approx((1.95, 0.05))
    cells = np.array([(0, 10), (19, 29), (7, 0)])
    assert grid.cells(grid.centers(cells)).tolist() == cells.tolist()
    assert [grid.cell(grid.center(cell)) for cell in cells] == list(map(tuple, cells))


def test_a_snapshot_cannot_be_written_to():
    with pytest.raises(ValueError, match="read-only"):
        room().occupancy[0, 0] = OCCUPIED


@pytest.mark.parametrize("resolution", [0.02, 0.05, 0.07, 0.1])
def test_half_of_a_blocked_doorway_is_too_narrow_at_every_resolution(resolution):
    costmap = costmap_of(objects=[box("a", 3, 2.09)], resolution=resolution)
    beyond = costmap.grid.cell((5, 2))
    assert not costmap.reachable[beyond]
    assert costmap.with_objects([]).reachable[beyond]
    things = [corners(*wall) for wall in DOORWAY] + [costmap.objects[0].footprint]
    solid = shapely.union_all([*map(shapely.Polygon, things), shapely.LinearRing(costmap.grid.outline)])
    centers = shapely.points(costmap.grid.centers(np.argwhere(costmap.free_or_unknown)))
    assert shapely.distance(solid, centers).min() > ROBOT.radius - 1e-6


def test_lifting_an_object_frees_nothing_that_a_wall_or_another_object_blocks():
    both = costmap_of(objects=[box("a", 3, 2.09), box("b", 3, 1.91)])
    assert both.free_or_unknown.any()
    assert (
        both.with_objects(both.objects[1:]).free_or_unknown
        == costmap_of(objects=both.objects[1:]).free_or_unknown
    ).all()


def test_updating_the_inflation_gives_what_starting_afresh_does():
    rng, snapshot = np.random.default_rng(0), room()
    costmap = Costmap(snapshot, ROBOT)
    for _ in range(40):
        occupancy, (row, col) = snapshot.occupancy.copy(), rng.integers(0, (80, 120))
        occupancy[row : row + 9, col : col + 5] = rng.choice([FREE, OCCUPIED, UNKNOWN])
        moved = box(str(rng.integers(4)), *rng.uniform(0, (6, 4, 3)))
        objects = (*(item for item in snapshot.objects if item.id != moved.id), moved)
        snapshot = replace(snapshot, occupancy=occupancy, objects=objects)
        costmap, fresh = Costmap(snapshot, ROBOT, costmap), Costmap(snapshot, ROBOT)
        assert (costmap.free_or_unknown == fresh.free_or_unknown).all()
        assert (costmap.known_free == fresh.known_free).all()


def test_the_robot_keeps_its_radius_from_unknown_cells_that_could_be_solid():
    costmap = costmap_of(walls=(), unknown=[(3, 0, 6, 4)])
    line = np.array([(40, col) for col in range(20, 70)])
    count, unknown = costmap.first_blocked(line)
    assert costmap.grid.center(line[count - 1]).x == pytest.approx(2.675)
    assert costmap.known_free[tuple(line.T)].tolist() == [index < count for index in range(len(line))]
    assert costmap.snapshot.occupancy[unknown] == UNKNOWN
    assert costmap.free_or_unknown[tuple(line.T)].all()


def test_a_robot_in_the_inflation_steps_away_and_never_through_a_wall():
    here, outside = costmap_of(robot=(2.85, 1)).escape_path
    assert here == (2.85, 1)
    assert 2.5 < outside.x < 2.62
    assert costmap_of(walls=[(2, 0, 2.05, 4), (2.4, 0, 2.45, 4)], robot=(2.2, 2)).start_in_collision


def test_the_recursively_manipulable_set_follows_an_access_dependency():
    door, cover, shut_in = box("door", 3, 2), box("cover", 2.38, 2.37, math.pi / 2), box("shut", 5.7, 0.4)
    costmap = costmap_of(walls=[*DOORWAY, (4.4, 0, 4.5, 1), (4.4, 1, 6, 1.1)], objects=[door, cover, shut_in])
    assert [item.id for item in costmap.objects if usable_grasps(costmap, item, costmap.reachable)] == [
        "cover"
    ]
    assert ids(without_movable_objects(costmap).objects) == ["shut"]


def test_the_recursion_runs_through_unknown_space_only_when_optimistic():
    costmap = costmap_of(walls=(), objects=[box("far", 4.5, 2)], unknown=[(2, 0, 2.5, 4)])
    assert ids(without_movable_objects(costmap).objects) == ["far"]
    assert ids(without_movable_objects(costmap, optimistic=True).objects) == []


def test_an_object_of_a_fixed_class_is_never_manipulable():
    bolted = MapObject("bolted", replace(BOX, movable=False), Pose(2, 1))
    assert ids(without_movable_objects(costmap_of(objects=[bolted])).objects) == ["bolted"]


@pytest.mark.parametrize(
    ("walls", "others", "usable"),
    [
        ([], [], [1]),
        ([(2.76, 1.5, 2.78, 2.5)], [], []),
        ([(2.76, 2.02, 2.78, 2.5)], [], []),
        ([], [box("thin", 2.78, 2, math.pi / 2)], []),
    ],
    ids=["clear", "thin wall", "wall in the fingers' way", "object"],
)
def test_a_grasp_needs_a_clear_approach_corridor_to_the_object(walls, others, usable):
    item = box("a", 3, 2)
    costmap = costmap_of(walls=[*DOORWAY, *walls], objects=[item, *others], resolution=0.02)
    assert costmap.reachable[costmap.grid.cell((2.4, 2))]
    assert [grasp.index for grasp in usable_grasps(costmap, item, costmap.reachable)] == usable


def test_a_placement_is_tested_with_the_true_footprint():
    ell = ObjectClass(
        "ell", tuple(Point(*p) for p in [(0, 0), (1, 0), (1, 0.1), (0.1, 0.1), (0.1, 1), (0, 1)])
    )
    costmap = costmap_of(objects=[box("a", 1.5, 1.5)], unknown=[(5, 0, 6, 4)])
    assert can_put_down(costmap, MapObject("b", ell, Pose(1, 1)))
    assert can_put_down(costmap, box("b", 2.85, 1, math.pi / 2))
    for misfit in (box("b", 2.85, 1), box("b", 1.7, 1.5), box("b", 4.9, 2), box("b", 0.1, 2)):
        assert not can_put_down(costmap, misfit)
    assert not can_put_down(costmap, box("b", 1, 3), keep_clear=[corners(1.1, 2, 2, 4)])


def test_a_gap_that_the_lattice_misses_is_still_found():
    costmap = costmap_of(walls=[(2.9, 0, 3.1, 1.74), (2.9, 2.36, 3.1, 4)], robot=(1, 1), resolution=0.02)
    route = Router(step=0.1).find(
        costmap, costmap.free_or_unknown, goal_cells(costmap.grid, Goal(Point(5, 1)))
    )
    assert route.read(costmap.free_or_unknown).all()
    assert route.path[-1].x > 4.7


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"method": "nemo"}, "method: 'nemo' is not one of namo,"),
        ({"p_obs": 1.5}, "p_obs: 1.5 is not between 0 and 1"),
        ({"r": math.nan}, "r: nan is not"),
        ({"seed": 1.5}, "seed: 1.5 is not a whole number"),
        ({"without": "pruning,prunning"}, "without: 'prunning' is not one of"),
    ],
)
def test_a_wrong_setting_is_named(wrong, message):
    with pytest.raises(InputError, match=message):
        Settings(**wrong)


def test_the_centre_of_a_goal_may_be_a_list():
    grid = room().grid
    assert np.array_equal(goal_cells(grid, Goal([5, 2])), goal_cells(grid, Goal((5, 2))))
