import math
from dataclasses import replace

import numpy as np
import pytest

from namo_core.configuration.sections import ClassEntry
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import size_of
from namo_gazebo.imperfections import with_noise
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.measuring import measure_object
from namo_mapping.detectors.picture import FOUND, REJECTED, UNCONFIRMED, draw_detections
from namo_mapping.detectors.shape import ShapeDetector
from perception import real_frames
from perception.real_frames import CABINET, CABINET_AT, MILK, SHAPE, mapped, still
from perception.rig import Rig
from perception.synthetic import GREY, LOW, block, errors, prism, room, view
from support import BOX, CARTON, needs_shared

ANY_CARTON = ClassEntry(size_range=((0.3, 0.6), (0.25, 0.5)), height_range=(0.2, 0.4)).build("carton")
BIN = ObjectClass(
    "bin", tuple((0.2 * math.cos(a), 0.2 * math.sin(a)) for a in np.arange(24) * math.tau / 24), height=0.4
)


def at(kind, x, y, yaw=0.0):
    return MapObject("", kind, Pose(x, y, yaw))


def furniture(length, width, height, *pose):
    return at(ObjectClass("furniture", rectangle(length, width), height=height), *pose)


def shot(robot, things, more=(), seed=0, **options):
    """With no colour, and a RealSense's noise."""
    frame = view(robot, [*room(), *more, *(prism(item, GREY) for item in things)], width=640, **options)
    return replace(frame, rgb=None, depth=with_noise(frame.depth.astype("f4"), np.random.default_rng(seed)))


def assert_found(objects, truth, within=0.02):
    assert len(objects) == len(truth)
    for real in truth:
        assert min(math.dist(item.pose.point, real.pose.point) for item in objects) < within


@pytest.mark.parametrize(
    "robot, truth",
    [
        (Pose(1.5, 2), [at(BOX, 3, 2)]),
        (Pose(1.6, 1.9), [at(BOX, 3, 2.09), at(BOX, 3, 1.91)]),
        (Pose(1.9, 1), [at(BOX, 2.89, 1, math.pi / 2)]),
        (Pose(1.7, 0.9), [at(CARTON, 2.695, 1)]),
        (Pose(1.4, 2.6, -0.5), [at(CARTON, 2.5, 2.225), at(CARTON, 2.5, 1.775)]),
        (Pose(1.4, 2.6, -0.5), [at(CARTON, 2.5, 2.24), at(CARTON, 2.53, 1.76)]),
        (Pose(1.2, 2), [at(CARTON, 2.4, 2.5, 0.6), at(BOX, 2.2, 1.6, 1)]),
    ],
    ids=["door", "pair", "box at a wall", "carton at a wall", "twins that touch", "twins", "two classes"],
)
def test_objects_are_found_with_no_colour(robot, truth):
    objects = mapped([shot(robot, truth)], BOX, CARTON).layers.objects
    assert_found(objects, truth)
    assert sorted(item.kind.name for item in objects) == sorted(item.kind.name for item in truth)


@pytest.mark.parametrize(
    "size",
    [
        (1.2, 0.45, 0.4),
        (0.6, 0.6, 0.4),
        (0.33, 0.33, 0.4),
        (0.45, 0.45, 0.55),
        (0.45, 0.45, 0.25),
        (0.06, 0.06, 0.25),
        (0.5, 0.055, 0.25),
        (0.3, 0.3, 0.25),
        (0.3, 0.055, 1.0),
        (0.45, 0.45, 1.0),
    ],
    ids=str,
)
def test_furniture_of_another_size_is_never_an_object(size):
    rng = np.random.default_rng(0)
    for away, yaw in ((1.1, 0), (1.2, math.pi / 2), (1.4, 0.7), (2.1, math.pi / 2)):
        robot = Pose(2.4 - away, 2 + rng.uniform(-0.3, 0.3), rng.uniform(-0.2, 0.2))
        assert not mapped([shot(robot, [furniture(*size, 2.4, 2, yaw)])], BOX, CARTON).layers.objects


def test_a_round_bin_is_no_carton_unless_it_is_a_class():
    frame = shot(Pose(1.5, 2), [at(BIN, 2.5, 2)])
    assert not mapped([frame], CARTON).layers.objects
    assert_found(mapped([frame], CARTON, BIN).layers.objects, [at(BIN, 2.5, 2)])


def test_a_box_under_a_table_is_found():
    frame = shot(Pose(1.4, 2), [at(BOX, 2.5, 2, 1)], [block(2.1, 1.6, 2.9, 2.4, top=0.72, bottom=0.68)])
    assert_found(mapped([frame], BOX).layers.objects, [at(BOX, 2.5, 2)])


def test_a_front_alone_is_unconfirmed_and_is_no_wall_until_a_side_shows():
    rig, truth = Rig({"carton": CARTON}, SHAPE), [at(CARTON, 2.4, 2)]
    rig.mapper.add_view(shot(Pose(1, 2), truth, mount=LOW), rig.place(Pose(1, 2)))
    assert not rig.layers.objects and "only its front has been seen" in [
        each.reason for each in rig.mapper.rejections
    ]
    assert not (rig.cells(2.1, 1.7, 2.7, 2.3) == OCCUPIED).any() and rig.at(2.18, 2) != FREE
    rig.mapper.add_view(shot(Pose(1.2, 1, 0.7), truth, mount=LOW), rig.place(Pose(1.2, 1, 0.7)))
    assert_found(rig.layers.objects, truth)


def test_walls_and_rejected_furniture_are_occupied_while_the_robot_turns():
    rig, things = Rig({"carton": CARTON}, SHAPE), [furniture(0.3, 0.3, 0.4, 2.3, 2, 0)]
    for yaw in (-0.9, -0.4, 0, 0.4, 0.9):
        rig.mapper.add_view(shot(Pose(1.3, 2, yaw), things), rig.place(Pose(1.3, 2, yaw)))
    assert (rig.cells(2.1, 1.9, 2.2, 2.1) == OCCUPIED).any(axis=1).all()
    assert (rig.cells(2.9, 2.6, 3.0, 3.8) == OCCUPIED).any(axis=1).all()


@pytest.mark.parametrize("size", [(0.7, 0.45, 0.4), (0.45, 0.45, 1.0)], ids=["longer", "higher"])
def test_a_near_view_unmasks_what_was_taken_for_an_object(size):
    rig, robot = Rig({"carton": CARTON}, SHAPE), Pose(1.1, 2)
    rig.layers.detect([MapObject("c", CARTON, Pose(1.925, 2))])
    frame = shot(robot, [furniture(*size, 1.7 + size[0] / 2, 2)])
    with pytest.raises(StepFailed):
        measure_object(frame, rig.mapper.detector, rig.layers.objects[0])
    for _ in range(2):
        rig.mapper.add_view(frame, rig.place(robot))
    assert not rig.layers.objects


def test_an_object_keeps_its_id_from_every_side_and_goes_when_it_is_taken_away():
    truth, turns = [at(CARTON, 1.5, 2)], np.arange(0.4, 6.3, 0.8)
    robots = [Pose(1.5 - 1.1 * math.cos(turn), 2 - 1.1 * math.sin(turn), turn) for turn in turns]
    frames = [shot(robot, truth) for robot in robots]
    assert [item.id for item in mapped(frames, CARTON).layers.objects] == ["o01"]
    assert not mapped([frames[0], *[shot(robots[0], [])] * 2], CARTON).layers.objects


@pytest.mark.parametrize("neighbours", [[], [at(BOX, 3, 1.82)]], ids=["alone", "in a pair"])
def test_the_last_measurement_is_good_enough_for_the_fingers(neighbours):
    frame, expected = (
        shot(Pose(2.4, 2), [at(BOX, 3, 2, 0.03), *neighbours]),
        MapObject("b", BOX, Pose(3.03, 2.04)),
    )
    metres, degrees = errors(
        measure_object(frame, ShapeDetector({"box": BOX}, CameraOptions()), expected).pose, (3, 2, 0.03)
    )
    assert metres < 0.003 and degrees < 0.5


@pytest.mark.parametrize("size", [(0.32, 0.27, 0.22), (0.55, 0.3, 0.3), (0.45, 0.48, 0.38)], ids=str)
def test_a_class_with_ranges_gives_each_object_its_measured_size(size):
    truth = [furniture(*size, 2.3, 2, 0.6)]
    (item,) = mapped([shot(Pose(1.2, 2), truth)], ANY_CARTON).layers.objects
    assert_found([item], truth)
    *sides, height = size_of(item.kind)
    assert (*sorted(sides), height) == pytest.approx((*sorted(size[:2]), size[2]), abs=0.02)


@pytest.mark.parametrize(
    "size", [(0.8, 0.4, 0.3), (0.2, 0.15, 0.3), (0.4, 0.4, 0.55), (0.4, 0.4, 0.12)], ids=str
)
def test_what_lies_outside_the_ranges_is_no_object(size):
    assert not mapped([shot(Pose(1.2, 2), [furniture(*size, 2.3, 2, 0.6)])], ANY_CARTON).layers.objects


def test_the_picture_shows_what_was_found_unconfirmed_and_rejected():
    frame = shot(
        Pose(0.6, 2), [at(BOX, 1.6, 2.5, 1), at(CARTON, 2.9, 1.9), furniture(0.3, 0.3, 0.4, 1.7, 1.5, 0.5)]
    )
    mapper = mapped([frame], BOX, CARTON)
    picture = draw_detections(frame, mapper.layers.objects, mapper.rejections)
    assert all((picture == colour).all(axis=-1).sum() > 100 for colour in (FOUND, UNCONFIRMED, REJECTED))


@needs_shared
@pytest.mark.parametrize("pitch", [0, 2, -2])
def test_the_real_walk_round_a_cabinet_gives_one_object(pitch):
    (item,) = mapped(real_frames.walk(pitch), CABINET).layers.objects
    assert math.dist(item.pose.point, CABINET_AT) < 0.05


@needs_shared
@pytest.mark.parametrize("side, height", [(0.1, 0.25), (0.09, 0.22), (0.11, 0.24)])
def test_a_real_carton_is_told_from_two_bottles(side, height):
    frame = still("pcl/milk")
    (item,) = mapped([frame], replace(MILK, outline=rectangle(side, side), height=height)).layers.objects
    assert real_frames.is_the_milk(frame, item)


@needs_shared
@pytest.mark.parametrize("name", ["pcl/office1", "gmrp/sample1"])
def test_a_real_office_and_corridor_hold_no_box(name):
    assert not mapped([still(name)], BOX, CARTON).layers.objects
