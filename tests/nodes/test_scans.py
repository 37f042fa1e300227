import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from namo_core.config import Scans
from namo_core.geometry import Pose
from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from namo_core.raster import rasterize_all
from namo_mapping.adoption import Adopter, resample
from namo_mapping.layers import Layers
from namo_mapping.scans import Scan, ScanMapper, trace_rays
from namo_sim.files import load_scenario
from namo_sim.scenario import Sensor
from namo_sim.sensing import Senses
from namo_sim.world import TrueWorld

DOOR = load_scenario("door")
BOX = DOOR.objects[0]
WALLS = rasterize_all(DOOR.grid, [wall.outline for wall in DOOR.fixed])


def scan_from(pose, scenario=DOOR):
    world = TrueWorld(scenario)
    world.pose = pose
    return Scan(pose, pose.yaw + np.linspace(-math.pi, math.pi, 1700), Senses(world).scan(1700), 3.5)


def cells_of(layers):
    return layers.snapshot(Pose(0, 0)).occupancy


def test_a_ray_marks_the_cells_that_its_segment_crosses():
    rng = np.random.default_rng(0)
    rows, cols = np.indices((12, 15))
    squares = shapely.box(cols, rows, cols + 1, rows + 1)
    for x, y, yaw, length in rng.uniform((-3, -3, -4, 0), (18, 15, 4, 20), (200, 4)):
        end = Pose(x, y, yaw).to_world((length, 0))
        expected = np.where(shapely.intersects(squares, shapely.linestrings([(x, y), end])), FREE, UNKNOWN)
        expected[shapely.contains_xy(squares, *end)] = OCCUPIED
        assert (trace_rays(12, 15, y, x, np.array([yaw]), np.array([length]), 20.0) == expected).all()


def test_no_reading_shows_nothing_and_no_return_shows_free_floor():
    seen = trace_rays(1, 9, 0.5, 4.5, np.array([math.pi, 0]), np.array([np.nan, np.inf]), 3.0)
    assert seen.tolist() == [[-1, -1, -1, -1, 0, 0, 0, -1, -1]]


def test_walls_are_mapped_where_they_are_and_a_known_object_is_no_wall():
    layers, mapper = Layers(DOOR.grid), ScanMapper(DOOR.task.robot, Scans(object_margin=0))
    layers.detect([BOX])
    for pose in (Pose(1, 2, 0.3), Pose(2.3, 1.1, 2), Pose(3.7, 2.2, -1)):
        mapper.add_scan(layers, scan_from(pose, replace(DOOR, sensor=Sensor(3.5, objects_occlude=True))))
    cells = cells_of(layers)
    assert not (cells[WALLS] == FREE).any()
    assert not (cells[~WALLS] == OCCUPIED).any()
    assert (cells == OCCUPIED).sum() > 250


def test_an_obstacle_goes_only_when_several_scans_pass_through_it():
    layers, mapper = Layers(DOOR.grid), ScanMapper(DOOR.task.robot, Scans())
    states = []
    for distance in (0.51, np.inf, np.inf, np.inf):
        mapper.add_scan(layers, Scan(Pose(1, 1.01), np.zeros(1), np.array([distance]), 2))
        states.append(cells_of(layers)[DOOR.grid.cell((1.51, 1.01))])
    assert states == [OCCUPIED, OCCUPIED, OCCUPIED, FREE]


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
    layers, mapper = Layers(DOOR.grid), ScanMapper(replace(DOOR.task.robot, fov=fov), Scans())
    layers.detect([BOX])
    scan = scan_from(pose)
    for detected in ([], [], [], [BOX], [], [], []):
        mapper.forget_missing(layers, detected, scan, pose)
    assert layers.objects == (BOX,)
    mapper.forget_missing(layers, [], scan, pose)
    assert layers.objects == (() if forgotten else (BOX,))


def test_a_thin_wall_survives_a_coarser_grid():
    fine = np.full((100, 100), FREE, np.int8)
    fine[:, 41] = OCCUPIED
    coarse = resample(Grid(Pose(0, 0), 0.01, 100, 100), fine, Grid(Pose(0, 0), 0.1, 10, 12))
    assert coarse.tolist() == [[FREE] * 4 + [OCCUPIED] + [FREE] * 5 + [UNKNOWN] * 2] * 10


def test_another_mappers_stale_layers_do_not_undo_a_relocation():
    layers, adopter = Layers(DOOR.grid), Adopter(0.05)
    theirs = (WALLS | rasterize_all(DOOR.grid, [BOX.footprint])) * np.int8(OCCUPIED)
    adopter.take_occupancy(layers, theirs)
    adopter.take_objects(layers, [BOX])
    layers.lift(BOX.id, 0)
    adopter.lifted(BOX)
    layers.place(Pose(1, 1))
    adopter = Adopter(0.05, *adopter.memory)  # As after a restart.
    adopter.take_occupancy(layers, theirs)
    adopter.take_objects(layers, [BOX])
    assert layers.objects == (BOX.at(Pose(1, 1)),)
    assert ((cells_of(layers) == OCCUPIED) == WALLS).all()
    adopter.take_objects(layers, [BOX.at(Pose(1.02, 1))])
    assert layers.objects == (BOX.at(Pose(1.02, 1)),)
    adopter.take_objects(layers, [])
    assert layers.objects == ()
