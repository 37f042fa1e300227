"""Which messages of a running robot are mapped, and how fresh they make the layers."""

from types import SimpleNamespace

import pytest

from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.inputs.grid import GridInput
from namo_mapping.inputs.lasers import LaserInput
from namo_mapping.inputs.objects import DetectionInput
from namo_mapping.inputs.pushes import PushInput
from namo_mapping.inputs.required import RequiredLatched, RequiredStreams
from namo_mapping.sources.stamps import SECOND
from perception.fake_environment import header, make_service
from perception.synthetic import laser, room


def box(service, x, name="a"):
    return MapObject(name, service.classes["box"], Pose(x, 1))


def objects_of(service):
    return service.snapshot(Pose(0, 0)).objects


def scan_message(service, stamp):
    message = laser(service.environment.pose, room())
    return SimpleNamespace(**{**vars(message), "header": header(stamp, "laser"), "time_increment": 0.0})


def grid_message(values):
    origin = SimpleNamespace(position=SimpleNamespace(x=0, y=0), orientation=SimpleNamespace(z=0, w=1))
    info = SimpleNamespace(width=len(values), height=1, resolution=0.05, origin=origin)
    return SimpleNamespace(header=header(0, "map"), info=info, data=values)


def test_a_scan_from_while_the_arm_was_busy_is_left_out_though_it_comes_later():
    service, arm, mapped = make_service(), ArmActivity(), []
    lasers = LaserInput(service, service.start_mapper(), arm, lambda topic, stamp: mapped.append(stamp))
    arm.set_busy(True, 10 * SECOND)
    arm.set_busy(False, 12 * SECOND)
    for seconds in (9, 11, 13):
        lasers.add(scan_message(service, seconds * SECOND), "scan")
    assert mapped == [9 * SECOND, 13 * SECOND]


def test_a_scan_that_tf_cannot_place_is_still_forwarded_to_localisation():
    service, masks = make_service(), []
    service.environment.has_tf = False
    with pytest.raises(Unavailable):
        LaserInput(service, service.start_mapper()).add(
            scan_message(service, SECOND), "scan", lambda message, mask: masks.append(mask)
        )
    assert len(masks) == 1 and not masks[0].any()


def test_the_layers_are_as_fresh_as_the_oldest_stream():
    service = make_service()
    required = RequiredStreams(service, ["scan", "detections"])
    required.mark_mapped("scan", 5)
    assert service.freshness.observed == 0
    required.mark_mapped("detections", 9)
    assert service.freshness.observed == 5


def test_latched_input_is_fresh_once_every_topic_has_come():
    service = make_service()
    required = RequiredLatched(service, ["grid", "objects"])
    required.mark_mapped("grid")
    assert not service.freshness.always_fresh
    required.mark_mapped("objects")
    assert service.freshness.always_fresh


def test_a_detection_from_before_a_release_does_not_put_the_object_back():
    service = make_service()
    detections = DetectionInput(service, service.start_mapper(), lambda stamp: None)
    service.follow_gripper(None, box(service, 4), 10 * SECOND)
    detections.add([box(service, 2)], 9 * SECOND)
    assert objects_of(service) == (box(service, 4),)
    detections.add([box(service, 2)], 11 * SECOND)
    assert objects_of(service) == (box(service, 2),)


def test_a_late_detection_of_a_pushed_object_is_taken_from_where_the_robot_stood_then():
    service, reports = make_service(), []
    detections = DetectionInput(service, service.start_mapper(), lambda stamp: None)
    pushes = PushInput(service, lambda name, observation: reports.append(observation))
    pushes.set_state(box(service, 2), is_active=True)
    for seconds, x in ((1, 1.0), (2, 1.1)):
        service.environment.earlier_poses[seconds * SECOND] = Pose(x, 1)
        service.environment.pose = Pose(x + 0.3, 1)
        detections.add([box(service, x + 1)], seconds * SECOND)
    assert [report.pose.x for report in reports] == pytest.approx([1, 1])


def test_planning_waits_for_an_advertised_map_but_not_for_ever():
    service = make_service()
    grid = GridInput(service, service.start_mapper(), "/map", lambda: None)
    assert grid.missing_input(is_advertised=True)
    assert not grid.missing_input(is_advertised=False)
    service.environment.advance(20)
    assert not grid.missing_input(is_advertised=True)


def test_an_update_is_merged_into_the_last_map_and_ignored_before_the_first():
    service, merged = make_service(), []
    grid = GridInput(service, service.start_mapper(), "/map", lambda: None)
    update = SimpleNamespace(x=1, y=0, width=1, height=1, data=[100])
    grid.merge(update, None, merged.append)
    grid.merge(grid_message([0, 0]), "/map_server", merged.append)
    grid.merge(update, None, merged.append)
    assert [list(message.data) for message in merged] == [[0, 0], [0, 100]]
    grid.add(merged[-1])
    assert not grid.missing_input(is_advertised=True)


def test_with_the_users_layers_a_pushed_object_is_reported_five_times_a_second():
    service, reports = make_service(mapper="layers"), []
    service.start_mapper().add_list([box(service, 2)])
    pushes = PushInput(service, lambda name, observation: reports.append((name, observation.pose)))
    pushes.set_state(box(service, 2), is_active=True)
    for _ in range(10):
        pushes.poll()
        service.environment.advance(0.1)
    assert reports == 5 * [("a", Pose(1, 0))]


@pytest.mark.parametrize("mapper", ["scan", "layers"])
def test_a_push_leaves_the_object_where_execution_says_and_an_old_state_moves_nothing(mapper):
    service = make_service(mapper=mapper)
    service.start_mapper().add_list([box(service, 2)])
    pushes = PushInput(service, lambda name, observation: None)
    pushes.set_state(box(service, 5), is_active=False)
    assert objects_of(service) == (box(service, 2),)
    pushes.set_state(box(service, 2), is_active=True)
    pushes.set_state(box(service, 3), is_active=False)
    assert objects_of(service) == (box(service, 3),)
