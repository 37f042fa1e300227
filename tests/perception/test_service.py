"""The mapping service without ROS, on a fake clock."""

import numpy as np
import pytest

from namo_core.errors import InputError, Unavailable
from namo_core.runtime.health import Level
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL, LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_mapping.sources.stamps import SECOND
from perception.fake_environment import CLASSES, MemoryStore, make_service

GRASP = Grasp(LIFT, 0)
WALL = slice(10, 20), slice(40, 42)


@pytest.fixture
def service():
    return make_service()


def box(service, x=2.0, y=2.0, name="a"):
    return MapObject(name, service.classes["box"], Pose(x, y))


def add(service, *objects):
    with service.update() as layers:
        layers.detect(objects)


def sense(service, stamp=None):
    with service.update(stamp or service.environment.now()):
        pass


def snapshot(service):
    return service.snapshot(Pose(0, 0))


def is_fresh(service, not_before):
    try:
        service.fresh_snapshot(not_before)
    except Unavailable:
        return False
    return True


def test_an_object_leaves_the_floor_while_it_is_held_and_returns_where_it_is_put(service):
    item, moved = box(service), box(service, 4, 3)
    add(service, item)
    service.follow_gripper(Load(item, GRASP), None, 1)
    assert (snapshot(service).objects, snapshot(service).load) == ((), Load(item, GRASP))
    service.follow_gripper(None, moved, 2)
    assert (snapshot(service).objects, snapshot(service).load) == ((moved,), None)


def test_a_missed_grasp_is_made_up_for_when_the_release_is_heard(service):
    item, moved, events = box(service), box(service, 4, 3), []
    service.gripper.on_lift.append(lambda *event: events.append(event))
    service.gripper.on_place.append(lambda *event: events.append(event))
    add(service, item)
    service.follow_gripper(None, moved, 7)
    assert events == [(item, 7), (moved, 7)]
    assert snapshot(service).objects == (moved,)


def test_a_repeated_arm_state_does_not_undo_a_later_detection(service):
    placed, corrected = box(service), box(service, 2.1)
    service.follow_gripper(None, placed, 1)
    add(service, corrected)
    service.follow_gripper(None, placed, 2)
    assert snapshot(service).objects == (corrected,)


def test_a_load_that_is_lost_at_an_unknown_place_leaves_the_map(service):
    service.follow_gripper(Load(box(service), GRASP), None, 1)
    assert snapshot(service).load is not None
    service.follow_gripper(None, None, 2)
    assert (snapshot(service).objects, snapshot(service).load) == ((), None)


def test_a_restarted_service_has_the_walls_the_objects_and_the_load(service):
    add(service, box(service), box(service, 4, 3, "b"))
    service.follow_gripper(Load(box(service), GRASP), None, 1)
    with service.update() as layers:
        layers.observe(WALL, np.int8(OCCUPIED))
        layers.mark_stale()
    saved, restarted = snapshot(service), make_service()
    restarted.restore(saved)
    restarted.start_mapper()
    restored = snapshot(restarted)
    assert (restored.objects, restored.load) == (saved.objects, saved.load)
    assert (restored.occupancy == saved.occupancy).all()
    assert restored.stale[WALL].all()


def test_a_checkpoint_of_another_grid_is_ignored(service):
    add(service, box(service))
    other = make_service(workspace={"origin": [0, 0, 0], "size": [3, 3], "resolution": 0.05})
    other.restore(snapshot(service))
    assert snapshot(other).objects == ()


def test_a_restarted_service_ignores_a_list_that_still_shows_a_moved_object():
    store = MemoryStore()
    first = make_service(store, mapper="layers")
    first.start_mapper().add_list([box(first)])
    first.follow_gripper(None, box(first, 4, 3), 1)
    restarted = make_service(store, mapper="layers")
    restarted.restore(snapshot(first))
    restarted.start_mapper().add_list([box(first)])
    assert snapshot(restarted).objects == (box(first, 4, 3),)


def test_a_damaged_memory_file_is_logged_and_ignored(caplog):
    assert make_service(MemoryStore(b"[[")).start_mapper().tracker.memory == ((), ())
    assert [record.levelname for record in caplog.records] == ["WARNING"]


def test_a_snapshot_is_fresh_only_up_to_the_newest_sensor_data(service):
    now = service.environment.now()
    assert is_fresh(service, 0)
    assert not is_fresh(service, now)
    sense(service)
    assert is_fresh(service, now)
    assert service.environment.fresh == [now]
    service.environment.advance(1)
    assert not is_fresh(service, now + 1)


def test_an_old_pose_makes_the_snapshot_stale_even_with_latched_input(service):
    environment = service.environment
    service.freshness.always_fresh = True
    environment.tf_stopped_at = environment.now()
    assert is_fresh(service, environment.now())
    environment.advance(1)
    assert not is_fresh(service, environment.now())


def test_data_from_before_a_reset_of_the_clock_is_not_fresh(service):
    sense(service)
    service.environment.advance(-50)
    assert not is_fresh(service, service.environment.now())


def test_nothing_is_fresh_while_mapping_is_paused_or_waits_for_an_input(service):
    now = service.environment.now()
    sense(service)
    service.freshness.missing_input = lambda: "the map"
    with pytest.raises(Unavailable, match="the map"):
        service.fresh_snapshot(now)
    service.freshness.missing_input = lambda: ""
    service.freshness.is_paused = lambda: True
    assert not is_fresh(service, now)
    assert service.status().level is Level.OK


def test_the_status_is_an_error_once_the_sensors_are_silent_for_their_time_out(service):
    sense(service)
    service.environment.advance(service.config.timeouts.sensors)
    assert service.status().level is Level.OK
    service.environment.advance(0.1)
    assert service.status().level is Level.ERROR


def test_bad_input_warns_for_ten_seconds_and_is_reported_if_it_lasts(service):
    environment = service.environment
    for count in range(1, 6):
        with service.skipping_bad_input(), service.update(environment.now() + SECOND):
            raise InputError("a bad scan")
        assert environment.warnings == ([] if count < 5 else ["a bad scan"])
    assert service.freshness.observed == 0
    sense(service)
    assert service.status()[:2] == (Level.WARN, "a bad scan")
    environment.advance(10)
    sense(service)
    assert service.status().level is Level.OK


@pytest.mark.parametrize("is_plug_in", [True, False])
def test_the_floor_that_the_robot_has_crossed_is_free(service, is_plug_in):
    if not is_plug_in:
        service.start_mapper()
    for x in (1, 3):
        service.environment.pose = Pose(x, 1)
        service.follow_robot()
    seen = snapshot(service)
    assert [seen.occupancy[seen.grid.cell((x, 1))] for x in (1, 2, 3)] == [FREE, UNKNOWN, FREE]


def test_a_measurement_moves_a_known_object_and_adds_no_unknown_one(service):
    service.start_mapper()
    add(service, box(service))
    service.pin(box(service, 2.1))
    service.pin(box(service, 4, 3, "b"))
    assert snapshot(service).objects == (box(service, 2.1),)


def test_pushes_are_followed_only_if_a_skill_uses_the_push_controller(service):
    pusher = make_service(robot={"ways": ["push"]}, classes={"box": {**CLASSES["box"], "ways": ["push"]}})
    assert pusher.can_push and not service.can_push


@pytest.mark.parametrize(("number", "grasp"), [(1, Grasp(LIFT, 1)), (2001, Grasp(HAUL, 1))])
def test_a_released_plug_in_may_still_give_a_grasp_as_a_number(service, number, grasp):
    add(service, box(service))
    with service.update() as layers:
        layers.lift("a", number)
    assert snapshot(service).load.grasp == grasp
