import pytest

from namo_decision.events import Event
from namo_decision.layers.stuck_objects import StuckObjectLayer
from support import box, room


def test_only_the_listed_objects_are_marked_until_they_are_released():
    changes, snapshot = [], room(objects=[box("a", 3, 2), box("b", 4, 2)])
    layer = StuckObjectLayer(on_change=changes.append)
    layer.add(snapshot.objects[0])
    assert [item.stuck for item in layer.apply(snapshot).objects] == [True, False]
    assert (layer.release("b"), layer.release("a")) == ((), snapshot.objects[:1])
    assert layer.apply(snapshot) is snapshot and (changes[0], changes[-1]) == (snapshot.objects[:1], ())


@pytest.mark.parametrize("event", Event)
def test_a_stuck_object_outlasts_goals(event):
    layer = StuckObjectLayer([box("a", 3, 2)])
    layer.reset(event)
    assert bool(layer.items) == (event not in (Event.CLEAR_COSTMAPS, Event.NEW_MAP))


@pytest.mark.parametrize("y, is_stuck", [(2.1, True), (3.0, False), (None, True)])
def test_a_stuck_object_is_released_once_it_is_seen_elsewhere(y, is_stuck):
    layer = StuckObjectLayer([box("a", 3, 2)])
    layer.update(room(objects=[box("a", 3, y)] if y else []))
    assert bool(layer.items) == is_stuck
