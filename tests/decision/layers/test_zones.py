from dataclasses import replace

from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.zones import Zones, numbered_zones
from namo_decision.layers.zones import ZoneLayer
from support import corners, room

STAIRS, EXIT = numbered_zones("zone", [corners(1, 1, 2, 2), corners(4, 1, 5, 2)])


def value_at(snapshot, point):
    return snapshot.occupancy[snapshot.grid.cell(point)]


def test_only_keep_out_zones_become_obstacles_and_those_are_never_stale():
    snapshot = room([(1, 1, 1.2, 3)])
    snapshot = replace(snapshot, stale=snapshot.occupancy == OCCUPIED)
    edited = ZoneLayer(Zones((STAIRS,), (EXIT,))).apply(snapshot)
    assert (value_at(edited, (1.5, 1.5)), value_at(edited, (4.5, 1.5))) == (OCCUPIED, FREE)
    assert [edited.stale[edited.grid.cell((1.1, y))] for y in (1.5, 2.5)] == [False, True]


def test_a_suspended_zone_is_left_out_and_the_listener_hears_of_it():
    heard = []
    layer = ZoneLayer(Zones((STAIRS, EXIT)), heard.append)
    with layer.suspended((STAIRS,)):
        assert value_at(layer.apply(room()), (1.5, 1.5)) == FREE
    assert [zones.keep_out for zones in heard] == [(EXIT,), (STAIRS, EXIT)]
