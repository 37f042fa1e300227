"""What a map does and does not prove about a goal."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from namo_core.costmap.raster import rasterize_all
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.subdivision import subdivided
from namo_decision.proof import is_provably_unreachable, possibly_clear
from support import BOX, DOORWAY, MIR100, WAFFLE, box, corners, door_walls, room, slanted_walls, task


@pytest.mark.parametrize(("width", "is_proven"), [(0.0, True), (0.45, True), (0.5, False), (0.6, False)])
def test_a_door_is_proven_shut_only_if_it_is_too_narrow_wherever_in_their_cells_the_walls_end(
    width, is_proven
):
    snapshot = room(door_walls(width))
    assert is_provably_unreachable(snapshot, task()) == is_proven
    assert is_provably_unreachable(subdivided(snapshot, 4), task()) == is_proven


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.floats(-45, 45), st.floats(0, 0.1), st.sampled_from([0.02, 0.05, 0.1, 0.25]))
def test_a_door_that_the_robot_only_just_fits_is_never_proven_shut(degrees, shift, resolution):
    empty = room([], resolution=resolution)
    walls = rasterize_all(empty.grid, slanted_walls(0.601, degrees, (3 + shift, 2 + shift)))
    snapshot = replace(empty, occupancy=np.where(walls, np.int8(OCCUPIED), np.int8(FREE)))
    assert not is_provably_unreachable(snapshot, task())


def test_a_disc_that_misses_a_point_of_each_occupied_cell_stands_in_a_possibly_clear_cell():
    rng, radius = np.random.default_rng(0), 3.3
    is_wall = rng.random((30, 30)) < 0.02
    obstacles = np.argwhere(is_wall) + rng.integers(0, 2, (is_wall.sum(), 2))
    centers = rng.uniform(radius, 30 - radius, (20_000, 2))
    free = centers[np.linalg.norm(centers[:, None] - obstacles, axis=-1).min(axis=1) > radius]
    clear = possibly_clear(np.where(is_wall, np.int8(OCCUPIED), np.int8(FREE)), radius)
    assert clear[tuple(free.astype(int).T)].all() and not clear[is_wall].any()


def test_the_walls_may_be_misplaced_by_the_margin():
    assert not is_provably_unreachable(room(door_walls(0.45)), task(margin=0.06))
    assert is_provably_unreachable(room(door_walls(0.3)), task(margin=0.06))


@pytest.mark.parametrize(
    ("robot", "width", "is_proven"),
    [(MIR100, 0.4, True), (MIR100, 0.55, False), (WAFFLE, 0.25, False), (WAFFLE, 0.0, True)],
)
def test_of_a_footprint_only_the_inner_disc_counts(robot, width, is_proven):
    assert is_provably_unreachable(room(door_walls(width)), task(footprint=robot.footprint)) == is_proven


def test_unknown_floor_may_be_free():
    assert not is_provably_unreachable(room(unknown=[(2.9, 1.4, 3.1, 2.6)]), task())


def test_a_goal_in_a_wall_is_proven_unreachable_only_once_the_wall_is_seen_from_both_sides():
    assert is_provably_unreachable(room(), task(goal=(3, 0.6)))
    assert not is_provably_unreachable(room(unknown=[(2.95, 0, 6, 4)]), task(goal=(3, 0.6)))


def test_an_object_closes_the_route_only_if_it_cannot_be_moved():
    door = box("door", 3, 2)
    assert not is_provably_unreachable(room(objects=[door]), task())
    assert is_provably_unreachable(room(objects=[replace(door, stuck=True)]), task())


def test_a_wall_along_a_movable_objects_side_may_be_the_hits_on_that_object():
    crate, noisy = replace(BOX, outline=corners(-0.05, -0.3, 0.05, 0.3)), task(margin=0.06)
    door, walls = replace(box("door", 3, 2), kind=crate), [*DOORWAY, (2.86, 1.4, 2.89, 2.6)]
    assert not is_provably_unreachable(room(walls, [door]), noisy)
    assert is_provably_unreachable(room(walls, [door]), task())
    assert is_provably_unreachable(room(walls, [replace(door, stuck=True)]), noisy)


def test_a_map_that_has_the_robot_in_a_wall_proves_nothing():
    assert not is_provably_unreachable(replace(room(door_walls(0.0)), pose=Pose(3, 2)), task())
