"""A saved map's walls stay, a SLAM map's follow the sensors, and another floor's map clears the old floor."""

import pytest

from namo_core.configuration.sections import Scans
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.snapshot import Robot
from namo_mapping.camera_options import CameraOptions
from perception.rig import START, Rig
from perception.synthetic import block, box, prism, room
from perception.test_other_maps import drawn

NEAR = Pose(2.6, 2)


def with_line(length):
    return drawn([*room(), block(2.96, 2 - length / 2, 2.99, 2 + length / 2)])


@pytest.mark.parametrize("camera", [None, CameraOptions()], ids=["laser", "camera"])
@pytest.mark.parametrize("length", [0.1, 0.5, 1.0])
def test_a_line_drawn_on_a_saved_map_stays_however_short(length, camera):
    rig = Rig(camera=camera)
    for _ in range(3):  # Some nodes repeat a map.
        rig.mapper.add_map(*with_line(length))
        rig.scan(NEAR, room(), 10)
    assert rig.at(2.97, 2) == OCCUPIED


def test_a_line_stays_on_a_saved_map_that_follows_slam():
    rig = Rig()
    for walls in (4, 5, 6):
        rig.mapper.add_map(*drawn(room()[:walls]), "/slam")
    rig.mapper.add_map(*with_line(0.5), "/map_server")
    rig.scan(NEAR, room(), 10)
    assert rig.at(2.97, 2) == OCCUPIED


def test_on_request_a_door_that_was_shut_is_cleared_by_sight():
    rig = Rig(settings=Scans(clear_saved_map=True))
    rig.mapper.add_map(*with_line(1.0))
    rig.scan(NEAR, [*room(), block(3.6, 0.1, 3.7, 3.9)], 10)
    assert (rig.cells(2.9, 1.6, 3.1, 2.4) == FREE).all() and rig.at(3, 1) == OCCUPIED


@pytest.mark.parametrize(
    "margin, off, is_thicker", [(0.0, 0.05, True), (0.06, 0.05, False), (0.06, 0.1, True)]
)
def test_near_hits_thicken_a_wall_only_if_the_pose_is_off_by_more_than_the_margin(margin, off, is_thicker):
    rig = Rig(robot=Robot(margin=margin))
    rig.mapper.add_map(*drawn(room()))
    rig.correction = Pose(-off, 0)
    rig.scan(Pose(2.4, 0.8), room(), 5)
    assert (rig.cells(2.7, 0.5, 2.91, 1.1) == OCCUPIED).any() == is_thicker


def test_hits_that_fell_behind_a_wall_go_once_the_robot_has_left():
    rig = Rig()
    rig.mapper.add_map(*drawn(room(door=(3.5, 3.9))))
    rig.correction = Pose(0.25, 0)
    rig.scan(Pose(2.4, 0.8), room(door=(3.5, 3.9)), 5)
    assert (rig.cells(3.11, 0.5, 3.4, 1.1) == OCCUPIED).any()
    rig.scan(Pose(1, 0.8), [block(1.6, 0, 1.7, 4)])
    assert (rig.cells(3.11, 0.5, 3.4, 1.1) == FREE).all()


def test_a_known_object_explains_its_cells_on_a_saved_map():
    rig, item = Rig(), box(3, 2)
    rig.mapper.add_map(*drawn([*room(), prism(item)]))
    rig.mapper.add_detections([item], rig.place(START))
    assert (rig.cells(2.7, 1.8, 3.3, 2.2) == FREE).all()


def test_another_floors_map_clears_the_old_floors_walls_and_objects():
    rig, first, second = Rig(), room(door=(0.3, 1.3)), room(door=(2.7, 3.7))
    assert not rig.mapper.add_map(*drawn(first))
    rig.scan(NEAR, [*first, block(1, 3, 1.3, 3.3)], 5)
    rig.mapper.add_detections([box(2, 3)], rig.place(NEAR))
    assert not rig.mapper.add_map(*drawn(first)) and rig.layers.objects
    for floor in (second, first, second):
        rig.time += 60
        rig.scan(START, [], 1)
        assert rig.mapper.add_map(*drawn(floor))
        assert (rig.occupancy == drawn(floor)[1]).all() and not rig.layers.objects


def test_a_slam_map_that_changes_clears_nothing():
    rig = Rig()
    for walls in (3, 4, 5):
        rig.mapper.add_map(*drawn(room()[:walls]))
    rig.mapper.add_detections([box(2, 3)], rig.place(NEAR))
    assert not rig.mapper.add_map(*drawn(room())) and rig.layers.objects
