import numpy as np
import pytest

from namo_core.costmap.bounds import CellBounds
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.snapshot import Snapshot
from namo_decision.passers import Passers


def passers_after(resolution, column):
    """The floor is seen up to column 40. Then something, 30 cells long, shows in `column`."""
    grid, passers = Grid(Pose(0, 0), resolution, 60, 60), Passers()
    before = np.full(grid.shape, UNKNOWN, np.int8)
    before[:, :40] = FREE
    after = before.copy()
    after[15:45, column] = OCCUPIED
    for now, occupancy in enumerate((before, after)):
        passers.note(Snapshot(grid=grid, occupancy=occupancy, objects=(), pose=Pose(0.1, 0.1)), now)
    return len(passers.points)


@pytest.mark.parametrize("resolution", [0.02, 0.05])
def test_a_wall_at_the_end_of_the_sensors_range_is_nobody(resolution):
    assert [passers_after(resolution, column) for column in (38, 39, 40)] == [0, 0, 0]
    assert passers_after(resolution, 30) == 30


@pytest.mark.parametrize("seed", range(6))
def test_noting_only_the_changes_finds_what_noting_everything_does(seed):
    rng, grid = np.random.default_rng(seed), Grid(Pose(0, 0), 0.05, 70, 90)
    truth = np.where(rng.random(grid.shape) < 0.002, OCCUPIED, FREE).astype(np.int8)
    occupancy, quick, thorough, found = np.full(grid.shape, UNKNOWN, np.int8), Passers(), Passers(), 0
    for now in range(60):
        occupancy, (row, col) = occupancy.copy(), rng.integers(0, (60, 80))
        occupancy[row : row + 25, col : col + 25] = truth[row : row + 25, col : col + 25]
        if now > 20 and rng.random() < 0.3:
            occupancy[row + 8 : row + 12, col + 8 : col + 12] = OCCUPIED
        thorough._noted = None
        for passers in (quick, thorough):
            passers.note(Snapshot(grid, occupancy, (), Pose(0.1, 0.1)), now)
        thorough._add_floor(occupancy, CellBounds.whole(occupancy))
        assert quick.points.tolist() == thorough.points.tolist()
        found += len(quick.points)
    assert found


@pytest.mark.parametrize(("depth", "cells"), [(3, 0), (10, 100)], ids=["noise", "someone"])
def test_what_comes_beside_a_wall_is_its_noise_or_else_a_passer_as_a_whole(depth, cells):
    grid, passers = Grid(Pose(0, 0), 0.05, 60, 60), Passers()
    before = np.full(grid.shape, FREE, np.int8)
    before[:, 40] = OCCUPIED
    after = before.copy()
    after[20:30, 40 - depth : 40] = OCCUPIED
    for now, occupancy in enumerate((before, after)):
        passers.note(Snapshot(grid, occupancy, (), Pose(0.1, 0.1)), now)
    assert len(passers.points) == cells
    assert passers.has_come_to(np.s_[20:30, 38:45]) and not passers.has_come_to(np.s_[:15, 38:45])


def test_nobody_is_carried_over_to_a_map_of_another_resolution():
    passers, floor = Passers(), np.full((60, 60), FREE, np.int8)
    taken = floor.copy()
    taken[25:35, 25:35] = OCCUPIED
    for now, occupancy in enumerate((floor, taken)):
        passers.note(Snapshot(Grid(Pose(0, 0), 0.05, 60, 60), occupancy, (), Pose(0.5, 0.5)), now)
    assert len(passers.points)
    passers.note(Snapshot(Grid(Pose(0, 0), 0.1, 60, 60), floor, (), Pose(0.5, 0.5)), 2)
    assert not len(passers.points)
