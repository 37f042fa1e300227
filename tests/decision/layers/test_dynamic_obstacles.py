"""Telling people from walls."""

import numpy as np
import pytest

from namo_core.costmap.bounds import CellBounds
from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event
from namo_decision.layers.dynamic_obstacles import DynamicObstacleLayer
from support import room


def dynamic_cells_after(resolution, column):
    """The floor is seen up to column 40. Then something, 30 cells long, shows in `column`."""
    grid, layer = Grid(Pose(0, 0), resolution, 60, 60), DynamicObstacleLayer(0.7)
    before = np.full(grid.shape, UNKNOWN, np.int8)
    before[:, :40] = FREE
    after = before.copy()
    after[15:45, column] = OCCUPIED
    for now, occupancy in enumerate((before, after)):
        layer.update(Snapshot(grid=grid, occupancy=occupancy, objects=(), pose=Pose(0.1, 0.1)), now)
    return len(layer.points)


@pytest.mark.parametrize("resolution", [0.02, 0.05])
def test_a_wall_at_the_end_of_the_sensors_range_is_nobody(resolution):
    assert [dynamic_cells_after(resolution, column) for column in (38, 39, 40)] == [0, 0, 0]
    assert dynamic_cells_after(resolution, 30) == 30


@pytest.mark.parametrize("seed", range(6))
def test_updating_only_the_changes_finds_what_a_full_update_does(seed):
    rng, grid = np.random.default_rng(seed), Grid(Pose(0, 0), 0.05, 70, 90)
    truth = np.where(rng.random(grid.shape) < 0.002, OCCUPIED, FREE).astype(np.int8)
    occupancy, quick, thorough, found = (
        np.full(grid.shape, UNKNOWN, np.int8),
        DynamicObstacleLayer(0.7),
        DynamicObstacleLayer(0.7),
        0,
    )
    for now in range(60):
        occupancy, (row, col) = occupancy.copy(), rng.integers(0, (60, 80))
        occupancy[row : row + 25, col : col + 25] = truth[row : row + 25, col : col + 25]
        if now > 20 and rng.random() < 0.3:
            occupancy[row + 8 : row + 12, col + 8 : col + 12] = OCCUPIED
        thorough._occupancy = None
        for layer in (quick, thorough):
            layer.update(Snapshot(grid, occupancy, (), Pose(0.1, 0.1)), now)
        thorough._add_floor(occupancy, CellBounds.whole(occupancy))
        assert quick.points.tolist() == thorough.points.tolist()
        found += len(quick.points)
    assert found


@pytest.mark.parametrize(("depth", "cells"), [(3, 0), (10, 100)], ids=["noise", "someone"])
def test_what_comes_beside_a_wall_is_its_noise_or_else_a_person_as_a_whole(depth, cells):
    grid, layer = Grid(Pose(0, 0), 0.05, 60, 60), DynamicObstacleLayer(0.7)
    before = np.full(grid.shape, FREE, np.int8)
    before[:, 40] = OCCUPIED
    after = before.copy()
    after[20:30, 40 - depth : 40] = OCCUPIED
    for now, occupancy in enumerate((before, after)):
        layer.update(Snapshot(grid, occupancy, (), Pose(0.1, 0.1)), now)
    assert len(layer.points) == cells
    assert layer.has_arrival_near(Point(2.05, 1.25), 0.2) and not layer.has_arrival_near(
        Point(2.05, 0.4), 0.2
    )


def test_nobody_is_carried_over_to_a_map_of_another_resolution():
    layer, floor = DynamicObstacleLayer(0.7), np.full((60, 60), FREE, np.int8)
    taken = floor.copy()
    taken[25:35, 25:35] = OCCUPIED
    for now, occupancy in enumerate((floor, taken)):
        layer.update(Snapshot(Grid(Pose(0, 0), 0.05, 60, 60), occupancy, (), Pose(0.5, 0.5)), now)
    assert len(layer.points)
    layer.update(Snapshot(Grid(Pose(0, 0), 0.1, 60, 60), floor, (), Pose(0.5, 0.5)), 2)
    assert not len(layer.points)


def test_a_person_is_taken_out_of_the_map_until_marked_static():
    layer, taken = DynamicObstacleLayer(0.7), room(walls=[(2.9, 1.9, 3.1, 2.1)])
    layer.update(room(walls=()), 0)
    layer.update(taken, 1)
    assert not (layer.apply(taken).occupancy == OCCUPIED).any()
    layer.mark_static((3, 2), 0.7)
    layer.update(taken, 2)
    assert layer.apply(taken) is taken and layer.is_marked_static(Point(3, 2))


def test_a_person_moves_at_first_and_then_stands_still():
    layer, taken = DynamicObstacleLayer(0.7), room(walls=[(2.9, 1.9, 3.1, 2.1)])
    layer.update(room(walls=()), 0)
    layer.update(taken, 0.5)
    assert len(layer.moving(layer.points)) == len(layer.points) > 0
    layer.update(taken, 2)
    assert not len(layer.moving(layer.points))


def test_a_new_map_starts_with_no_floor_seen():
    layer = DynamicObstacleLayer(0.7)
    layer.update(room(walls=()), 0)
    layer.reset(Event.NEW_MAP)
    layer.update(room(walls=[(2.9, 1.9, 3.1, 2.1)]), 1)
    assert not len(layer.points)
