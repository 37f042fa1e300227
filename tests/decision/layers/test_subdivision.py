from dataclasses import replace

import numpy as np
import pytest

from namo_core.values.geometry import Point, Pose
from namo_core.values.grid import OCCUPIED
from namo_core.values.subdivision import undivided
from namo_decision.events import Event
from namo_decision.layers.subdivision import SubdivisionLayer
from support import door_walls, room, task


def layer_with(factor):
    layer = SubdivisionLayer()
    layer.split(factor)
    return layer


def test_each_part_has_the_value_of_its_cell_and_joining_them_gives_the_map_back():
    snapshot = room(unknown=[(1, 3, 2, 4)])
    snapshot = replace(snapshot, stale=snapshot.occupancy == OCCUPIED, unconfirmed=(Point(1.525, 3.525),))
    fine = layer_with(2).apply(snapshot)
    assert fine.grid.outline == snapshot.grid.outline and len(fine.unconfirmed) == 4
    assert np.array_equal(fine.occupancy, np.kron(snapshot.occupancy, np.ones((2, 2))))
    whole = undivided(fine)
    assert whole.grid == snapshot.grid and np.allclose(whole.unconfirmed, snapshot.unconfirmed)
    assert np.array_equal(whole.occupancy, snapshot.occupancy) and np.array_equal(whole.stale, snapshot.stale)


def test_a_map_that_has_not_changed_is_split_only_once():
    layer, snapshot = layer_with(4), room()
    assert layer.apply(snapshot).occupancy is layer.apply(replace(snapshot, pose=Pose(2, 2))).occupancy


@pytest.mark.parametrize(("x", "driven_m", "factor"), [(2, 3.0, 2), (4, 1.0, 2), (4, 3.0, 1)])
def test_the_cells_are_joined_some_way_after_the_narrow_place(x, driven_m, factor):
    layer, snapshot = layer_with(2), room(door_walls(0.6), robot=(x, 2))
    assert layer.join_if_passed(layer.apply(snapshot), task(), driven_m, frozenset()).subdivision == factor
    assert layer.apply(snapshot).subdivision == factor


def test_a_new_goal_begins_on_whole_cells():
    layer, snapshot = layer_with(2), room()
    layer.reset(Event.NEW_GOAL)
    assert layer.apply(snapshot) is snapshot
