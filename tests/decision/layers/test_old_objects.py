import math

from namo_core.values.grid import UNKNOWN
from namo_decision.events import Event
from namo_decision.layers.old_objects import OldObjectLayer
from support import carton, room

BEHIND_WALL = carton("c1", 3.6, 0.6)


def seen_from(*pose):
    return room(objects=[BEHIND_WALL], robot=pose)


def layer_after(*poses):
    layer = OldObjectLayer(2.4)
    layer.update(seen_from(1, 2))
    layer.reset(Event.NEW_GOAL)
    for pose in poses:
        layer.update(seen_from(*pose))
    return layer


def test_a_hidden_object_leaves_unknown_floor_until_it_is_in_sight():
    layer = layer_after((2.4, 0.6))
    assert layer.hide(math.tau)
    edited = layer.apply(seen_from(2.4, 0.6))
    assert not edited.objects and edited.occupancy[edited.grid.cell((3.6, 0.6))] == UNKNOWN
    layer.update(seen_from(3.6, 2))
    assert layer.apply(seen_from(3.6, 2)).objects == (BEHIND_WALL,)


def test_an_object_that_was_in_sight_during_this_goal_stays():
    assert not layer_after((3.6, 2), (2.4, 0.6)).hide(math.tau)


def test_a_camera_that_faced_away_has_not_seen_it():
    assert layer_after((3.6, 2, math.pi / 2)).hide(1.2)
    assert not layer_after((3.6, 2, -math.pi / 2)).hide(1.2)
