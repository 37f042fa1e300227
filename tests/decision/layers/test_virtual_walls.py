import numpy as np
import pytest

from namo_core.values.geometry import Pose
from namo_core.values.grid import OCCUPIED
from namo_decision.events import Event
from namo_decision.layers.virtual_walls import VirtualWallLayer
from support import room


def layer_after(*stops):
    """Return the layer after a robot that drives along x has been stopped at each y."""
    layer = VirtualWallLayer()
    for y in stops:
        layer.add_stop(Pose(2.6, y), 0.4)
    return layer


def wall_extent(layer):
    snapshot = layer.apply(room(walls=()))
    y = snapshot.grid.centers(np.argwhere(snapshot.occupancy == OCCUPIED))[:, 1]
    return y.min(), y.max()


def test_one_stop_or_two_far_apart_draw_nothing():
    snapshot = room()
    assert layer_after(2).apply(snapshot) is layer_after(1, 3).apply(snapshot) is snapshot


def test_two_stops_at_one_place_draw_a_wall_across_the_way():
    assert wall_extent(layer_after(2, 2)) == pytest.approx((1.6, 2.4), abs=0.05)


def test_a_further_stop_extrapolates_the_wall_until_that_is_dropped():
    layer = layer_after(2, 2, 2.8)
    assert wall_extent(layer) == pytest.approx((1.6, 3.6), abs=0.05)
    assert layer.drop_extrapolation() and not layer.drop_extrapolation()
    assert wall_extent(layer) == pytest.approx((1.6, 3.2), abs=0.05)


@pytest.mark.parametrize("event", Event)
def test_walls_outlast_a_goal_that_is_reached_but_not_one_that_fails(event):
    layer = layer_after(2, 2)
    layer.reset(event)
    assert bool(layer.walls) == (event not in (Event.GOAL_FAILED, Event.CLEAR_COSTMAPS, Event.NEW_MAP))
