"""A low camera, things against the bumper, drops, and the scan that SLAM gets."""

import logging
import math
from dataclasses import replace

import numpy as np
import pytest

from namo_core.configuration.config import parse_config
from namo_core.configuration.sections import Scans
from namo_core.errors import InputError
from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.camera_options import CameraOptions
from namo_mapping.grid.ray_integration import FIXED
from namo_mapping.sources.depth.floor import FloorAligner
from namo_mapping.sources.laser import read_scan
from perception.rig import START, Rig
from perception.synthetic import GREY, LOW, MAST, block, cast, laser, mounted, prism, room, view

CARTON = ObjectClass("carton", rectangle(0.5, 0.4), height=0.3, skills=("push",))
IN_THE_DOOR = MapObject("c", CARTON, Pose(3, 2, math.pi / 2))
AGAINST_IT = Pose(2.8 - 0.075, 2)
WAFFLE = [(-0.2, -0.155), (0.077, -0.155), (0.077, 0.155), (-0.2, 0.155)]


def waffle(**options):
    return Rig({"carton": CARTON}, CameraOptions(detector="shape"), **options)


def sense(rig, robot, things, times=2, walls=None):
    prisms = [*(room() if walls is None else walls), *(prism(item, GREY) for item in things)]
    for _ in range(times):
        rig.read(laser(robot, prisms, mounted(-0.064)), robot, 3, mounted(-0.064))
        rig.look(robot, prisms, mount=LOW, width=640)


def scan_against_the_bumper(rig, things, times):
    prisms = [*room(), *map(prism, things)]
    rig.read(laser(AGAINST_IT, prisms, mounted(-0.064)), AGAINST_IT, times, mounted(-0.064))


@pytest.mark.parametrize("robot", [Pose(1.6, 2), Pose(1.9, 1.6, 0.35)], ids=["face-on", "from the side"])
@pytest.mark.parametrize("quarters", [0, 1])
def test_a_carton_in_a_doorway_is_found_by_its_front(robot, quarters, caplog):
    rig, truth = waffle(), IN_THE_DOOR.at(Pose(3, 2, quarters * math.pi / 2))
    with caplog.at_level(logging.INFO):
        sense(rig, robot, [truth])
    (found,) = rig.layers.objects
    assert math.dist(found.pose.point, truth.pose.point) < 0.03
    assert abs(math.remainder(found.pose.yaw - truth.pose.yaw, math.pi)) < 0.06
    assert caplog.text.count("found o01, a carton, at") == 1


def test_a_front_with_room_to_pass_is_unconfirmed_and_the_snapshot_says_where():
    rig = waffle()
    sense(rig, Pose(0.7, 2), [IN_THE_DOOR.at(Pose(2, 2, math.pi / 2))])
    assert not rig.layers.objects
    front = [point for point in rig.snapshot.unconfirmed if math.dist(point, (1.8, 2)) < 0.3]
    assert len(front) >= 8


@pytest.mark.parametrize("x", [0.3, 0.5, 0.7])
def test_no_piece_of_a_carton_that_is_seen_along_the_wall_is_taken_for_fixed(x):
    rig, walls = waffle(), [block(-1, 0.92, 1.78, 1.08), block(2.62, 0.92, 5, 1.08), block(4, 0, 4.1, 4)]
    sense(rig, Pose(x, 1.4), [MapObject("", CARTON, Pose(2.2, 1))], walls=walls)
    front = rig.mapper.occupancy.evidence.cells[
        rig.layers.grid.window(rig.layers.grid.cell((2.2, 1.1)), 0.25)
    ]
    assert (front["score"] > 0).any() and not (front["flags"] & FIXED).any()


def test_a_wall_that_the_camera_first_sees_from_too_near_stays_a_wall():
    rig = waffle()
    sense(rig, Pose(2.55, 0.9), [])
    assert (rig.cells(2.85, 0.6, 3.1, 1.2) == OCCUPIED).any(axis=1).all()


@pytest.mark.parametrize("size", [(0.7, 0.4, 0.3), (0.25, 0.25, 0.3), (0.5, 0.4, 0.6)], ids=str)
def test_another_front_in_a_doorway_is_no_carton(size):
    rig, other = waffle(), replace(CARTON, outline=rectangle(*size[:2]), height=size[2])
    sense(rig, Pose(1.4, 2), [MapObject("", other, IN_THE_DOOR.pose)])
    assert not rig.layers.objects


def test_a_carton_against_the_bumper_is_kept_though_the_camera_sees_through_it():
    rig = waffle()
    sense(rig, Pose(1.6, 2), [IN_THE_DOOR])
    for _ in range(15):
        scan_against_the_bumper(rig, [IN_THE_DOOR], 1)
        rig.look(AGAINST_IT, room(), mount=LOW)  # A face that is nearer than the clipping plane is not drawn.
    assert [item.id for item in rig.layers.objects] == ["o01"]


def test_a_carton_against_the_bumper_goes_once_the_laser_passes_through_its_place(caplog):
    rig = waffle()
    sense(rig, Pose(1.6, 2), [IN_THE_DOOR])
    with caplog.at_level(logging.INFO):
        scan_against_the_bumper(rig, [], 12)
    assert not rig.layers.objects
    assert "dropped o01" in caplog.text and "seen to be empty" in caplog.text


@pytest.mark.parametrize("outline", [None, WAFFLE], ids=["learnt", "given"])
def test_an_unknown_obstacle_against_the_bumper_is_an_obstacle(outline):
    rig = Rig(settings=Scans(robot_outline=outline))
    rig.scan(START, room(), 12)
    scan_against_the_bumper(rig, [IN_THE_DOOR.at(Pose(3.03, 2, math.pi / 2))], 4)
    assert (rig.cells(2.8, 1.85, 2.9, 2.15) == OCCUPIED).any(axis=1).all()


def test_the_robots_own_posts_never_become_obstacles():
    rig = Rig()
    for x in np.arange(0.6, 2.4, 0.02):
        scan = laser(Pose(x, 2), room())
        posts = np.abs((np.arange(360) + rig.rng.integers(-1, 2)) % 90 - 45) < 2
        scan.ranges[posts] = 0.2 + rig.rng.normal(0, 0.01, posts.sum())
        rig.read(scan, Pose(x, 2))
        assert not (rig.cells(0.3, 1.6, 2.7, 2.4) == OCCUPIED).any()


def test_a_wall_that_the_robot_started_beside_is_not_its_body_for_long():
    rig = Rig()
    rig.scan(Pose(2.7, 1), room(), 12)
    rig.scan(START, room(), 55)
    rig.scan(Pose(1.5, 2), [*room(), block(1.72, 1.9, 1.8, 2.1)], 4)
    assert (rig.cells(1.7, 1.9, 1.8, 2.1) == OCCUPIED).any()


def test_an_outline_that_is_no_polygon_is_refused():
    with pytest.raises(InputError, match="scans/robot_outline"):
        parse_config({"scans": {"robot_outline": [[0, 0], [1, 1]]}})


def test_only_the_rays_on_movable_objects_are_left_out_for_slam():
    rig, robot = waffle(), Pose(2.2, 2)
    rig.layers.detect([IN_THE_DOOR])
    scan, bare = (laser(robot, [*room(), *things]) for things in ([prism(IN_THE_DOOR)], []))
    left_out = rig.mapper.rays_on_objects(read_scan(scan, mounted(), robot, None, 0.3), robot)
    assert left_out.sum() > 30 and (left_out == (scan.ranges != bare.ranges)).all()


def test_a_small_jump_leaves_no_echo_of_a_carton_in_its_lane():
    rig = waffle()
    sense(rig, Pose(1.9, 1.5, 0.4), [IN_THE_DOOR])
    for step in range(1, 7):
        rig.correction = Pose(-0.025 * step, 0)
        rig.read(laser(START, [], reach=0.5), Pose(1.9, 1.5, 0.4))
    (found,) = rig.layers.objects
    assert found.pose.x == pytest.approx(2.85, abs=0.04)
    assert not (rig.cells(2.6, 1.7, 3.3, 2.3) == OCCUPIED).any()


def over_steps(robot, mount, rise, steps):
    """A frame of a floor that goes down in steps from x = 2.4."""
    frame, depth = view(robot, [], mount), 10.0
    treads = [block(2.4, -9, 2.68 + 0.28 * n, 12, depth - rise * (n + 1)) for n in range(steps)]
    treads.append(block(2.4, -9, 12, 12, depth - rise * steps))
    rows, cols = np.mgrid[: frame.depth.shape[0], : frame.depth.shape[1]].reshape(2, -1)
    optical = np.column_stack(
        (
            (cols - frame.intrinsics.cx) / frame.intrinsics.fx,
            (rows - frame.intrinsics.cy) / frame.intrinsics.fy,
            np.ones(len(rows)),
        )
    )
    solids = [block(-9, -9, 2.4, 12, depth), *treads, block(5, -9, 5.1, 12, 13)]
    metres = cast(frame.camera[:3, 3] + (0, 0, depth), optical @ frame.camera[:3, :3].T, solids)[0]
    return replace(frame, depth=metres.reshape(frame.depth.shape))


@pytest.mark.parametrize("mount", [MAST, LOW], ids=["mast", "low"])
@pytest.mark.parametrize("rise, steps", [(0.17, 8), (0.17, 1), (0.12, 1)])
def test_a_drop_is_an_obstacle_that_the_laser_does_not_clear(mount, rise, steps):
    rig, aligner = waffle(), FloorAligner()
    for x in np.arange(0.8, 1.81, 0.2):
        rig.mapper.add_view(aligner.level(over_steps(Pose(x, 2), mount, rise, steps)), rig.place(Pose(x, 2)))
        rig.scan(Pose(x, 2), room(door=(0.1, 3.9)), 4)
    assert (rig.cells(2.35, 1.8, 2.65, 2.2) == OCCUPIED).any(axis=1).all()
    assert (rig.cells(1.5, 1.8, 2.3, 2.2) == FREE).all()
    assert rig.at(3.0, 2) == UNKNOWN or mount is LOW  # A low camera sees down only just beyond the edge.


def test_a_drop_goes_when_floor_is_seen_in_its_place():
    rig = waffle()
    rig.mapper.add_view(over_steps(START, MAST, 0.17, 8), rig.place(START))
    assert (rig.cells(2.4, 1.8, 2.8, 2.2) == OCCUPIED).any() and (
        rig.cells(2.8, 1.2, 4.5, 2.8) == UNKNOWN
    ).all()
    rig.look(START, [], 5)
    assert (rig.cells(2.4, 1.8, 2.8, 2.2) == FREE).all()


def test_one_cell_that_the_camera_misjudged_does_not_close_a_doorway():
    rig, robot = waffle(), Pose(1.6, 2)
    rig.scan(robot, [*room(), prism(IN_THE_DOOR)], 3)
    front = rig.mapper.occupancy.evidence.cells[rig.layers.grid.cell((2.82, 2))]
    assert front["score"] > 0
    front["flags"] |= FIXED
    assert not (rig.cells(2.7, 1.7, 3.3, 2.3) == OCCUPIED).any()


def test_a_carton_that_went_along_with_a_jump_comes_back_with_it():
    rig = waffle()
    sense(rig, Pose(1.6, 2), [IN_THE_DOOR])
    rig.time += 10
    for robot, shift in ((Pose(1.6, 2), 0.13), (Pose(1.3, 2), 0)):
        rig.correction = Pose(0, shift)
        rig.read(laser(robot, [], reach=0.5), robot)
        assert rig.layers.objects[0].pose.y == pytest.approx(2 + shift, abs=0.02)
