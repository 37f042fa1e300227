import math

import numpy as np
import pytest
import shapely

from namo_core.errors import StepFailed
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.measuring import measure_object
from namo_mapping.detectors.segmentation import ColourDetector
from perception.rig import CLASSES, GRID, START, Rig
from perception.synthetic import BOX, LOW, MAST, block, box, errors, prism, room, view

PAIR = [box(3, 2.09), box(3, 1.91)]


def with_camera(classes=CLASSES):
    return Rig(classes, CameraOptions())


def scene(boxes):
    return room() + [prism(item) for item in boxes]


@pytest.mark.parametrize("mount", [MAST, LOW])
def test_a_close_pair_seen_end_on_is_two_boxes_on_free_floor(mount):
    rig = with_camera()
    rig.scan(START, scene(PAIR), 3)
    rig.look(START, scene(PAIR), mount=mount)
    rig.scan(START, scene(PAIR), 3)
    rig.match(PAIR)
    assert not (rig.cells(2.5, 1.5, 3.5, 2.5) == OCCUPIED).any()
    assert (rig.cells(2.5, 1.6, 2.95, 2.4) == FREE).all()


def test_a_box_that_only_the_lidar_has_seen_is_unknown():
    rig = with_camera()
    rig.scan(START, scene([box(1.2, 1.0, 0.3), *PAIR]), 10)
    for area in (rig.cells(0.9, 0.8, 1.5, 1.2), rig.cells(2.7, 1.7, 3.3, 2.3)):
        assert (area == UNKNOWN).any() and not (area == OCCUPIED).any()
    assert (rig.cells(2.9, 0.3, 2.95, 1.4) == OCCUPIED).all()


def test_a_small_fixed_obstacle_is_occupied_once_the_camera_has_seen_it():
    rig, prisms = with_camera(), [*room(), block(2.01, 2.01, 2.09, 2.09)]
    rig.scan(START, prisms, 3)
    assert not (rig.cells(1.9, 1.9, 2.2, 2.2) == OCCUPIED).any()
    rig.look(START, prisms)
    assert (rig.cells(2.0, 2.0, 2.05, 2.1) == OCCUPIED).all()


def test_free_space_is_dense_and_walls_do_not_grow_by_noise():
    rig = with_camera()
    walls = shapely.union_all([shapely.Polygon(entry[0]) for entry in room()])
    for x in np.arange(1.0, 4.5, 0.05):
        rig.scan(Pose(x, 2.0, x), room())
        if round(x * 20) % 10 == 0:
            rig.look(Pose(x, 2.0, x), room())
        centers = GRID.centers(np.argwhere(rig.occupancy == OCCUPIED))
        grown = shapely.distance(walls, shapely.points(centers))
        # A corner may gain a cell on its hidden side, until that is seen.
        assert grown.max() < 0.05 and (grown > 0.02).sum() <= 2
    assert (rig.cells(0.15, 0.15, 2.85, 3.85) == FREE).all()
    assert (rig.cells(2.85, 1.5, 3.15, 2.5) == FREE).all()
    assert (rig.cells(2.9, 1.45, 3.1, 1.5) == OCCUPIED).all() and (
        rig.cells(2.9, 2.5, 3.1, 2.55) == OCCUPIED
    ).all()


@pytest.mark.parametrize(
    "obstacle", [block(2.0, 1.8, 2.2, 2.2, top=0.08), block(2.0, 1.8, 2.2, 2.2, 0.35, 0.3)]
)
def test_the_lidar_does_not_clear_what_lies_off_its_plane(obstacle):
    rig = with_camera()
    rig.look(START, [*room(), obstacle])
    rig.scan(START, [*room(), obstacle], 10)
    assert (rig.cells(2.0, 1.85, 2.05, 2.15) == OCCUPIED).all()
    rig.look(START, room(), 7)
    assert (rig.cells(1.9, 1.7, 2.3, 2.3) == FREE).all()


def test_a_box_seen_in_part_is_unconfirmed_until_a_second_view():
    rig, hidden = with_camera(), box(3.4, 2.69, math.pi / 2)
    rig.look(START, scene([hidden]), 2)
    assert rig.layers.objects == ()
    assert rig.cells(3.35, 2.5, 3.45, 2.6).max() != OCCUPIED
    rig.look(Pose(2.6, 1.8, 0.7), scene([hidden]))
    rig.match([hidden])


def test_ids_last_through_other_views_and_a_move_and_a_removed_box_goes():
    rig, boxes = with_camera(), [*PAIR, box(2.2, 2.4, 1.0)]
    rig.look(START, scene(boxes))
    ids = rig.match(boxes)
    rig.look(Pose(1.2, 1.0, 0.7), scene(boxes))
    rig.look(Pose(1.2, 2.0, math.pi), scene(boxes), 3)
    assert rig.match(boxes) == ids
    boxes[2] = box(2.2, 1.6, 0.3)
    rig.look(START, scene(boxes), 2)
    assert rig.match(boxes) == ids
    rig.look(START, scene(boxes[1:]), 2)
    assert rig.match(boxes[1:]) == ids[1:]


def test_a_relocation_leaves_nothing_behind_and_the_load_is_not_mapped():
    rig, robot = with_camera(), Pose(2.4, 2.09, 0)
    rig.scan(START, scene(PAIR), 5)
    rig.look(START, scene(PAIR))
    lifted, left = rig.match(PAIR)
    rig.layers.lift(lifted, Grasp(LIFT, 1))
    rig.mapper.vacate(rig.layers.load.item)
    held = [*scene(PAIR[1:]), (box(2.6, 2.09, math.pi / 2).footprint, 0.1, 0.35, (255, 0, 0))]
    rig.scan(robot, held, 3)
    rig.look(robot, held)
    assert rig.match(PAIR[1:]) == [left]
    assert (rig.cells(2.2, 2.05, 3.15, 2.15) == FREE).all()
    put = box(2.0, 1.5, 0.4, lifted)
    rig.layers.place(put.pose)
    rig.mapper.pin(put)
    rig.scan(START, scene([put, PAIR[1]]), 3)
    rig.look(START, scene([put, PAIR[1]]))
    assert rig.match([put, PAIR[1]]) == [lifted, left]
    assert (rig.cells(1.7, 1.2, 2.3, 1.8) == FREE).all()


def test_classes_are_told_by_colour_and_fitted_with_their_own_outline():
    wedge = ObjectClass("wedge", (Point(-0.1, -0.1), Point(0.25, -0.1), Point(-0.1, 0.1)), height=0.2)
    rig, truth = with_camera({"box": BOX, "wedge": wedge}), MapObject("w", wedge, Pose(2.2, 2.3, 2.5))
    rig.look(START, [*scene([box(2.2, 1.6, 1)]), prism(truth, (0, 255, 255))])
    found = {item.kind.name: item.pose for item in rig.layers.objects}
    assert found["wedge"] == pytest.approx(truth.pose, abs=0.02)
    assert errors(found["box"], (2.2, 1.6, 1))[0] < 0.02


@pytest.mark.parametrize(("mount", "noise"), [(MAST, 0), (MAST, 0.003), (LOW, 0)])
def test_the_measurement_before_a_grasp_is_good_to_millimetres(mount, noise):
    rng = np.random.default_rng(1)
    for _ in range(3):
        real = box(3 + rng.uniform(-0.05, 0.05), 2 + rng.uniform(-0.05, 0.05), rng.uniform(-0.2, 0.2))
        other = box(*real.pose.to_world((0, 0.18)), real.pose.yaw)
        frame = view(
            Pose(2.4, 2, 0), [block(4, 0, 4.1, 4), prism(real), prism(other)], mount, 640, noise, rng
        )
        pose = measure_object(frame, ColourDetector(CLASSES, CameraOptions()), box(3, 2, math.pi)).pose
        metres, degrees = errors(pose, real.pose)
        assert metres < 0.003 and degrees < 1.5 and abs(pose.yaw) > 2.9


def test_a_neighbour_is_not_measured_in_place_of_a_missing_box():
    frame = view(Pose(2.4, 2.09, 0), scene(PAIR[1:]))
    with pytest.raises(StepFailed, match="only neighbour"):
        measure_object(
            frame, ColourDetector(CLASSES, CameraOptions()), PAIR[0], [box(3, 1.91, name="neighbour")]
        )
    with pytest.raises(StepFailed, match="no whole box"):
        measure_object(frame, ColourDetector(CLASSES, CameraOptions()), box(3, 2.3))
