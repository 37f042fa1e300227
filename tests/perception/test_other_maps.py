"""Another node's grid and objects, a pose that jumps, and a map that grows."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from namo_core.costmap.raster import rasterize_all
from namo_core.errors import InputError
from namo_core.values import extent
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.values.snapshot import Robot
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.grid import read_grid, resample, with_update
from perception import bags
from perception.rig import GRID, START, Rig
from perception.synthetic import block, box, errors, laser, prism, room

BOX = box(3, 2, name="b1")


def drawn(prisms, shift=Pose(0, 0)):  # noqa: B008
    outlines = [tuple(map(shift.to_world, entry[0])) for entry in prisms]
    return GRID, rasterize_all(GRID, outlines) * np.int8(OCCUPIED)


def grid_message(values, x=0.0, y=0.0):
    origin = SimpleNamespace(position=SimpleNamespace(x=x, y=y), orientation=SimpleNamespace(z=0, w=1))
    info = SimpleNamespace(height=len(values), width=len(values[0]), resolution=0.05, origin=origin)
    return SimpleNamespace(info=info, data=np.ravel(values))


def test_values_near_50_are_unknown_and_the_unknown_rim_is_left_out():
    grid, cells = read_grid(grid_message([[-1] * 7, [-1, 0, 40, 50, 58, 70, 100]], -5, 1), Pose(1, 0))
    assert cells.tolist() == [[FREE, FREE, UNKNOWN, UNKNOWN, OCCUPIED, OCCUPIED]]
    assert grid.origin == pytest.approx((-3.95, 1.05, 0))
    assert read_grid(grid_message([[-1, -1]]), Pose(0, 0)) is None


def test_a_thin_wall_survives_a_coarser_grid():
    fine = np.full((100, 100), FREE, np.int8)
    fine[:, 41] = OCCUPIED
    coarse = resample(Grid(Pose(0, 0), 0.01, 100, 100), fine, Grid(Pose(0, 0), 0.1, 10, 12))
    assert coarse.tolist() == [[FREE] * 4 + [OCCUPIED] + [FREE] * 5 + [UNKNOWN] * 2] * 10


def test_another_mappers_stale_layers_do_not_undo_a_relocation():
    rig, theirs = Rig(), drawn([*room(), prism(BOX)])
    rig.mapper.add_map(*theirs)
    rig.mapper.add_list([BOX])
    rig.layers.lift(BOX.id, Grasp(LIFT, 0))
    rig.mapper.vacate(BOX)
    memory, rig = rig.mapper.tracker.memory, Rig()  # As after a restart.
    rig.layers.detect([BOX.at(Pose(1, 1))])
    rig.mapper.tracker.restore(*memory)
    rig.mapper.add_map(*theirs)
    rig.mapper.add_list([BOX])
    assert rig.layers.objects == (BOX.at(Pose(1, 1)),)
    assert (rig.occupancy == drawn(room())[1]).all()
    rig.mapper.add_list([BOX.at(Pose(1.02, 1))])
    assert rig.layers.objects == (BOX.at(Pose(1.02, 1)),)
    rig.mapper.add_list([])
    assert rig.layers.objects == ()


def test_a_wall_beside_an_object_stays_a_wall():
    rig, beside = Rig(), box(2.88, 0.8, math.pi / 2)
    rig.mapper.add_map(*drawn([*room(), prism(beside)]))
    rig.mapper.add_list([beside])
    assert (rig.cells(2.95, 0.3, 3.05, 1.4) == OCCUPIED).all() and rig.at(2.87, 0.8) == FREE


def test_walls_come_from_the_map_and_our_own_hits_add_to_it():
    rig = Rig()
    rig.mapper.add_map(*drawn(room()))
    rig.scan(START, [*room(), block(2, 1, 2.3, 1.3)], 3)
    rig.mapper.add_map(*drawn(room()))
    assert rig.at(5.95, 0.5) == OCCUPIED and rig.at(5, 0.5) == FREE
    assert (rig.cells(2, 1, 2.3, 1.3) == OCCUPIED).any()


def test_a_wall_that_the_map_draws_a_cell_too_near_gets_no_gap():
    rig, robot = Rig(), Pose(1, 1)
    rig.mapper.add_map(*drawn([*room()[:4], block(2.86, 0, 2.89, 1.5), room()[5]]))
    rig.scan(robot, room(), 5)
    assert (rig.cells(2.85, 0.2, 3, 1.4) == OCCUPIED).any(axis=1).all()
    _, short = drawn([*room(), block(2.86, 0.6, 2.89, 1.1)])
    short[12:22, 58:62] = UNKNOWN
    rig.mapper.add_map(GRID, short)
    rig.scan(robot, room(), 5)
    assert (rig.cells(2.85, 0.2, 3, 1.4) == OCCUPIED).any(axis=1).all()


def test_what_someone_took_away_stops_blocking_on_a_slam_map_but_glass_does_not():
    rig, theirs = Rig(), drawn([*room(), block(2.9, 1.8, 3.1, 2.2), block(0.1, 3, 2.9, 3.05)])
    for walls in (4, 5):
        rig.mapper.add_map(*drawn(room()[:walls]))
    rig.mapper.add_map(*theirs)
    rig.scan(Pose(2.6, 2), room(), 3)
    rig.mapper.add_map(*theirs)
    assert (rig.cells(2.8, 1.6, 3.2, 2.4) == FREE).all()
    assert (rig.cells(0.3, 3, 2.7, 3.05) == OCCUPIED).all()


@pytest.mark.parametrize("shift", [0.12, 0.4])
def test_a_redrawn_map_leaves_no_wall_behind(shift):
    rig = Rig()
    rig.mapper.add_map(*drawn(room()))
    rig.scan(START, room(), 10)
    rig.correction = Pose(0, shift)
    rig.read(laser(START, [], reach=0.5))
    rig.mapper.add_map(*drawn(room(), rig.correction))
    assert (rig.cells(2.8, 1.55 + shift, 3.2, 2.45 + shift) == FREE).all()
    assert (rig.cells(2.95, 1.4, 3.05, 1.45 + shift) == OCCUPIED).all()
    assert rig.snapshot.stale is None or not rig.snapshot.stale[35:55, 55:65].any()


def test_without_a_map_walls_are_stale_after_a_jump_until_they_are_seen_again():
    rig = Rig()
    rig.scan(START, room(), 20)
    assert rig.snapshot.stale is None
    rig.correction = Pose(0, 0.5)
    rig.read(laser(START, [], reach=0.5))
    assert rig.snapshot.stale[GRID.cell((2.93, 2.7))] and rig.at(2.93, 2.7) == OCCUPIED
    rig.scan(START, room(), 2)
    assert rig.at(2.93, 2.7) == FREE and rig.at(2.93, 1.8) == OCCUPIED
    assert not rig.snapshot.stale[GRID.cell((2.93, 1.2))]


@pytest.mark.parametrize(
    "jump", [Pose(0.03, 0.07), Pose(0, 0.18), Pose(-0.3, 0.4, 0.05), Pose(0.9, -1.1, 0.1)]
)
@pytest.mark.parametrize("away_s", [0, 30])
def test_a_jump_duplicates_no_object(jump, away_s):
    rig, boxes = Rig(camera=CameraOptions()), [box(3, 2.09), box(3, 1.91)]
    prisms = [*room(), *map(prism, boxes)]
    rig.look(START, prisms, 2)
    ids = rig.match(boxes)
    rig.time, rig.correction = rig.time + away_s, jump
    for _ in range(3):
        rig.look(START, prisms)
        assert len(rig.layers.objects) == 2
    assert sorted(rig.match([item.at(jump.compose(item.pose)) for item in boxes])) == sorted(ids)


def test_noisy_detections_average_out_and_exact_ones_are_taken_as_they_are():
    rig = Rig()
    for off in rig.rng.uniform(-1, 1, (40, 3)) * (0.02, 0.02, 0.09):
        rig.mapper.add_detections([BOX.at(Pose(*np.add(BOX.pose, off)))], rig.place(START))
    metres, degrees = errors(rig.layers.objects[0].pose, BOX.pose)
    assert metres < 0.015 and degrees < 3.5
    for pose, times in ((Pose(3.01, 2), 2), (Pose(2, 3), 1)):
        for _ in range(times):
            rig.mapper.add_detections([BOX.at(pose)], rig.place(START))
        assert rig.layers.objects == (BOX.at(pose),)


@pytest.mark.parametrize(
    "pose, fov, forgotten",
    [
        (Pose(2, 2), math.tau, True),
        (Pose(2, 2), 1.0, True),
        (Pose(2, 2, 1), 1.0, False),
        (Pose(0.5, 2), math.tau, False),
        (Pose(2.85, 0.8), math.tau, False),
    ],
)
def test_a_missing_object_is_forgotten_only_in_plain_sight(pose, fov, forgotten):
    rig = Rig(robot=Robot(fov=fov))
    for detected in ([BOX], [], [], [], [BOX], [], [], [], []):
        assert rig.layers.objects == (BOX,) or detected
        rig.scan(pose, room())
        rig.mapper.add_detections(detected, rig.place(pose))
    assert rig.layers.objects == (() if forgotten else (BOX,))


@pytest.mark.parametrize("origin", [Pose(-7, -31), Pose(500_000, 4_000_000)])
def test_a_map_that_grows_shows_what_a_fenced_one_does(origin):
    fenced, free = Rig(), Rig(grows=True)
    free.correction = origin
    for rig in (fenced, free):
        for x in np.arange(1.01, 5, 0.2):
            rig.read(laser(Pose(x, 2.01), room()), Pose(x, 2.01))
    part = free.cells(*origin.to_world((0.01, 0.01)), *origin.to_world((6.01, 4.01)))
    assert (part != fenced.occupancy).mean() < 0.001 and (part == FREE).mean() > 0.8
    assert free.layers.grid.rows * free.layers.grid.cols < 100_000
    rim = free.occupancy.copy()
    rim[20:-20, 20:-20] = UNKNOWN
    assert (rim == UNKNOWN).all()


def test_a_map_stops_growing_at_its_limit_and_keeps_what_it_has(monkeypatch):
    monkeypatch.setattr(extent, "MAX_GROWN_CELLS", 90_000)
    rig = Rig(grows=True)
    rig.scan(START, room(), 2)
    before = np.count_nonzero(rig.occupancy == OCCUPIED)
    assert not rig.layers.is_full
    rig.scan(Pose(100, 2), [])
    assert rig.layers.is_full and np.count_nonzero(rig.occupancy == OCCUPIED) == before > 100
    with pytest.raises(InputError, match=r"too far away: a map grows to 90,000 cells, which is 15 x 15 m"):
        extent.padded(rig.snapshot, Point(100, 2))


def test_a_snapshot_is_padded_out_to_its_goal():
    rig = Rig(grows=True)
    rig.scan(START, room(), 2)
    larger = extent.padded(rig.snapshot, Point(-20, -9))
    assert larger.occupancy[larger.grid.cell((-21, -10))] == UNKNOWN
    assert larger.occupancy[larger.grid.cell((2.93, 1.2))] == OCCUPIED
    assert np.count_nonzero(larger.occupancy == FREE) == np.count_nonzero(rig.occupancy == FREE)


def small_grid(values):
    layout = Grid(Pose(0, 0), 0.05, *np.shape(values))
    return bags.grid(0, layout, np.array(values, np.int8))


def test_cost_is_not_occupancy_and_the_threshold_can_be_set():
    costmap, probabilities = [[0, 70, 99, 100, 99, 98, 0]], [[0, 50, 70, 100, 99, 30, 0]]
    assert read_grid(small_grid(costmap), Pose(0, 0))[1].tolist() == [[0, 0, 0, 100, 0, 0, 0]]
    assert read_grid(small_grid(probabilities), Pose(0, 0))[1].tolist() == [[0, -1, 100, 100, 100, 0, 0]]
    assert read_grid(small_grid(costmap), Pose(0, 0), 99)[1].tolist() == [[0, 0, 100, 100, 100, 0, 0]]


def test_an_update_goes_into_the_last_map_or_is_refused():
    last, update = (
        small_grid([[0, 0, 0], [0, 0, 0]]),
        SimpleNamespace(x=1, y=1, width=2, height=1, data=[100, -1]),
    )
    assert read_grid(with_update(last, update), Pose(0, 0))[1].tolist() == [[0, 0, 0], [0, 100, -1]]
    update.x = 2
    with pytest.raises(InputError, match="does not fit"):
        with_update(last, update)


def test_only_the_walls_of_a_grid_that_has_changed_before_become_stale():
    rig = Rig()
    for prisms, is_live in ((room(), False), (room(), False), ([*room(), prism(BOX)], True)):
        rig.mapper.add_map(*drawn(prisms))
        rig.mapper.occupancy.mark_live_map_stale()
        snapshot = rig.mapper.snapshot(START)
        assert (snapshot.stale is not None and snapshot.stale.any()) == is_live
