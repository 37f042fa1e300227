import pytest

from namo_core.costmap.costmap import Costmap
from namo_core.values.snapshot import Robot
from namo_core.values.zones import LeftInZone, Zone, Zones
from namo_decision.layers.blacklist import Blacklist
from namo_decision.layers.misplaced_objects import MisplacedObjects
from namo_decision.layers.zones import ZoneLayer
from support import carton, corners, room

INSIDE = carton("c1", 4.5, 2)


def misplaced():
    objects = MisplacedObjects(ZoneLayer(Zones(keep_clear=(Zone("exit", (corners(4, 1, 6, 3),)),))))
    objects.note_moved(INSIDE)
    return objects


def test_an_object_is_remembered_until_the_robot_takes_it_out_of_the_zone():
    objects = misplaced()
    assert objects.left_in_zones == (LeftInZone(INSIDE, "exit"),)
    assert objects.next_to_move(room(objects=[INSIDE]), Blacklist()) == INSIDE
    objects.note_moved(carton("c1", 2, 2))
    assert objects.left_in_zones == ()


@pytest.mark.parametrize("now", [[], [carton("c1", 5.5, 2)]])
def test_one_that_someone_else_has_moved_is_forgotten(now):
    objects = misplaced()
    assert objects.next_to_move(room(objects=now), Blacklist()) is None
    assert objects.left_in_zones == ()


def test_one_that_has_no_plan_is_passed_over_but_still_reported():
    objects, blacklist, snapshot = misplaced(), Blacklist(), room(objects=[INSIDE])
    blacklist.add_objects(Costmap(snapshot, Robot()), [INSIDE])
    assert objects.next_to_move(snapshot, blacklist) is None
    assert len(objects.left_in_zones) == 1
