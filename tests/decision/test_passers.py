import numpy as np
import pytest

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
