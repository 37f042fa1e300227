import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_gazebo.imperfections import with_noise
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.measuring import measure_object
from namo_mapping.detectors.segmentation import ColourDetector
from namo_mapping.sources.depth.floor import FloorAligner
from namo_mapping.sources.reader import Reader
from perception.rig import CLASSES, START, Rig
from perception.synthetic import block, box, errors, image, mounted, prism, room, view

PAIR = [box(3, 2.09), box(3, 1.91)]


def misplaced(frame, pitch=0.0, roll=0.0, z=0.0):
    """As tf would have the camera, with an error in degrees and metres."""
    camera = frame.camera @ mounted(z=0, roll=math.radians(pitch), yaw=math.radians(roll))
    camera[2, 3] += z
    return replace(frame, camera=camera)


def noisy(frame, rng):
    return replace(frame, depth=with_noise(frame.depth, rng))


def show(rig, frame, times=1):
    for _ in range(times):
        rig.mapper.add_view(frame, rig.place(START))


@pytest.mark.parametrize("error", [(2, 0, 0), (-2, 1, 0), (0, 0, -0.078), (1, -1, 0.15)])
def test_the_floor_puts_the_camera_right(error):
    frame = view(START, [*room(), *map(prism, PAIR)])
    level = FloorAligner().level(noisy(misplaced(frame, *error), np.random.default_rng(0)))
    assert level.camera[2] == pytest.approx(frame.camera[2], abs=0.003)
    assert level.camera == pytest.approx(frame.camera, abs=0.01)


@pytest.mark.parametrize("close_by", [block(1.45, 0, 1.6, 4), block(1.3, 0, 6, 4, top=0.15)])
def test_a_wall_or_a_platform_that_fills_the_view_is_not_the_floor(close_by):
    aligner, frame = FloorAligner(), view(START, [close_by])
    aligner.level(misplaced(view(START, room()), 2))
    assert aligner.level(misplaced(frame, 2)).camera == pytest.approx(frame.camera, abs=0.003)


def test_noisy_tilted_frames_show_open_floor_the_boxes_and_a_low_obstacle():
    rig, aligner = Rig(camera=CameraOptions()), FloorAligner()
    frame = view(START, [*room(), *map(prism, PAIR), block(2.2, 1.5, 2.3, 1.7, top=0.08)], width=640)
    for _ in range(4):
        show(rig, aligner.level(noisy(misplaced(frame, -1), rig.rng)))
    rig.match(PAIR)
    assert (rig.cells(2.0, 1.85, 2.8, 2.6) == FREE).all() and (
        rig.cells(2.2, 1.55, 2.25, 1.65) == OCCUPIED
    ).all()
    assert not (rig.cells(2.5, 1.55, 5.7, 2.45) == OCCUPIED).any()


def test_a_box_is_measured_to_millimetres_with_noise_and_tilt():
    rng, real = np.random.default_rng(0), box(3.02, 1.97, 0.1)
    frame = noisy(misplaced(view(Pose(2.4, 2), [block(4, 0, 4.1, 4), prism(real)], width=640), 1), rng)
    found = measure_object(FloorAligner().level(frame), ColourDetector(CLASSES, CameraOptions()), box(3, 2))
    metres, degrees = errors(found.pose, real.pose)
    assert metres < 0.003 and degrees < 1.5


def test_points_in_mid_air_at_an_edge_are_no_obstacle():
    rig, frame = (
        Rig(camera=CameraOptions()),
        view(START, [*room(door=(3, 3.1)), block(2, 0.5, 2.1, 2)], width=640),
    )
    depth = frame.depth.copy()
    rows, cols = np.nonzero(np.abs(np.diff(depth, axis=1)) > 0.3)
    for offset, share in ((0, 0.35), (1, 0.65)):
        depth[rows, cols + offset] = (1 - share) * frame.depth[rows, cols] + share * frame.depth[
            rows, cols + 1
        ]
    for shift in range(4):  # So that the sample meets them, whichever columns it takes.
        show(rig, replace(frame, depth=np.roll(depth, shift, axis=1)))
        assert len(rows) > 50 and not (rig.cells(2.15, 1.7, 2.85, 2.3) == OCCUPIED).any()


@pytest.mark.parametrize("hole", [0.0, math.nan, math.inf])
def test_holes_neither_clear_nor_block(hole):
    rig, frame = Rig(camera=CameraOptions()), view(START, [*room(), block(2, 1.8, 2.1, 2.2, top=0.2)])
    show(rig, frame)
    before = rig.occupancy
    show(rig, replace(frame, depth=np.full_like(frame.depth, hole)), 10)
    assert (before == OCCUPIED).any() and np.array_equal(rig.occupancy, before)


@pytest.mark.parametrize("behind", [room(door=(3, 3.1)), []])
def test_a_phantom_is_cleared_whatever_is_behind_it(behind):
    rig = Rig(camera=CameraOptions())
    rig.look(START, [*behind, block(2, 1.9, 2.05, 2.1, 0.49, 0.44)], 10)
    assert (rig.cells(1.9, 1.8, 2.2, 2.2) == OCCUPIED).any()
    rig.look(START, behind, 4)
    assert (rig.cells(1.9, 1.8, 2.2, 2.2) == FREE).all()


def test_no_floor_is_freed_behind_a_wall():
    rig, frame = Rig(camera=CameraOptions()), view(START, [block(5, 0, 5.5, 4)], width=640)
    for _ in range(10):
        show(rig, noisy(frame, rig.rng))
    assert (rig.cells(2, 1.7, 4.7, 2.3) == FREE).all() and not (rig.cells(5.01, 0, 6, 4) == FREE).any()


def test_a_camera_alone_leaves_no_unknown_ring_round_the_robot():
    rig = Rig(camera=CameraOptions())
    for yaw in np.arange(0, math.tau, 0.5):
        rig.look(START._replace(yaw=yaw), room(), mount=(0.04, 0, 0.45, 0.1))
    assert (rig.cells(0.4, 1.2, 2, 2.8) == FREE).all()


@pytest.mark.parametrize("rectified", [True, False])
def test_p_is_used_where_it_is_given_and_heights_count_from_the_base(rectified):
    frame = view(START, [block(1.45, 0, 1.6, 4)])
    fx, fy, cx, cy = frame.intrinsics
    lowered = mounted(z=-0.4)

    def locate(name, stamp, wait):
        if name == "odom":
            raise Unavailable("no such frame")
        return lowered @ (frame.camera if name == "eye" else mounted(*START[:2], 0))

    colour, depth = image(frame.rgb, "rgb8"), image(frame.depth, "32FC1")
    depth.header = SimpleNamespace(stamp=SimpleNamespace(secs=1, nsecs=0), frame_id="eye")
    right, wrong = [fx, 0, cx, 0, fy, cy, 0, 0, 1], [1.1 * fx, 0, cx + 9, 0, fy, cy, 0, 0, 1]
    projection = [fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0] if rectified else [0] * 12
    info = SimpleNamespace(width=320, height=240, K=wrong if rectified else right, P=projection)
    seen, place = Reader(Config(), locate).view(colour, depth, info)
    assert seen.intrinsics == frame.intrinsics and seen.camera == pytest.approx(frame.camera)
    assert (place.robot, place.correction) == (START, None)
