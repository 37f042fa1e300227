import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from namo_core.configuration.sections import Scans
from namo_core.costmap.raster import rasterize_all
from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.snapshot import Robot
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.laser import read_scan
from namo_mapping.sources.stamped_pose import StampedPose
from namo_sim.files import load_scenario
from namo_sim.scenario import Sensor
from namo_sim.world.sensor import SimulatedSensor
from namo_sim.world.true_world import TrueWorld
from perception.rig import GRID, START, Rig
from perception.synthetic import block, laser, message, mounted, room

WALLS = shapely.union_all([shapely.Polygon(entry[0]) for entry in room()])


def off_the_walls(rig):
    return shapely.distance(WALLS, shapely.points(GRID.centers(np.argwhere(rig.occupancy == OCCUPIED))))


def test_a_scan_frees_the_cells_whose_centre_lies_between_two_rays_and_short_of_both():
    rng, centers = np.random.default_rng(0), GRID.centers(np.indices(GRID.shape).reshape(2, -1).T)
    for _ in range(40):
        robot, first, step = Pose(*rng.uniform(0, 4, 3)), rng.uniform(-4, 4), rng.uniform(-0.3, 0.3)
        ranges, rig = rng.uniform(0.5, 3, 12), Rig(robot=Robot(radius=0.01))
        rig.read(message(ranges, first, step), robot)
        x, y = (centers - robot.point).T
        wedge = ((np.arctan2(y, x) - robot.yaw - first) * np.sign(step) % math.tau / abs(step)).astype(int)
        reach = np.append(np.minimum(ranges[:-1], ranges[1:]), 0)[np.minimum(wedge, 11)] - 0.015
        expected, cells = (np.hypot(x, y) < reach).reshape(GRID.shape), rig.occupancy
        sure = (np.hypot(x, y) > 0.1).reshape(GRID.shape) & (cells != OCCUPIED)
        assert ((cells == FREE) == expected)[sure].all()
        for ray, length in enumerate(ranges):
            way = Pose(*robot.point, robot.yaw + first + step * ray)
            end = GRID.cell(way.to_world((length + 0.03, 0)))
            assert not GRID.contains(end) or cells[end] == OCCUPIED


def test_exact_rays_put_walls_where_they_are_and_a_known_object_is_no_wall():
    door = replace(load_scenario("door"), sensor=Sensor(3.5, objects_occlude=True))
    walls, world = rasterize_all(door.grid, [wall.outline for wall in door.fixed]), TrueWorld(door)
    mapper = Mapper(Layers(door.grid), door.task.robot, settings=Scans(object_margin=0))
    mapper.layers.detect(door.objects)
    for world.pose in (Pose(1, 2, 0.3), Pose(2.3, 1.1, 2), Pose(3.7, 2.2, -1)):
        scan = message(SimulatedSensor(world).scan(1700), -math.pi, math.tau / 1699)
        mapper.add_scan(read_scan(scan, np.eye(4), world.pose, None, 0.3), StampedPose(world.pose))
    cells = mapper.snapshot(world.pose).occupancy
    assert not (cells[walls] == FREE).any()
    assert not (cells[~walls] == OCCUPIED).any()
    assert (cells == OCCUPIED).sum() > 250


@pytest.mark.parametrize("no_return", [math.inf, 0.0, 1.5, 1.48, 2.5])
def test_every_way_of_saying_no_return_opens_the_floor_and_is_no_wall(no_return):
    rig, scan = Rig(), laser(START, room(), reach=1.5)
    scan.ranges[np.isinf(scan.ranges)] = no_return
    rig.read(scan)
    assert (rig.cells(0.3, 1.1, 2.1, 2.9) == FREE).all() and rig.at(2.8, 2) == UNKNOWN
    assert off_the_walls(rig).max() < 0.04


@pytest.mark.parametrize("value", [math.nan, -math.inf, 0.05])
def test_an_invalid_or_too_near_reading_shows_nothing(value):
    rig = Rig()
    rig.read(message(np.full(360, value)))
    assert rig.at(1.2, 2.25) == FREE and (rig.cells(1.6, 0, 6, 4) == UNKNOWN).all()


def test_dropouts_open_no_hole_in_a_wall():
    rig = Rig()
    for _ in range(60):
        scan = laser(Pose(2.3, 0.8), room())
        scan.ranges[rig.rng.random(360) < 0.1] = math.inf
        rig.read(scan, Pose(2.3, 0.8))
    assert (rig.cells(2.9, 0.2, 2.95, 1.4) == OCCUPIED).all()
    assert (rig.cells(3.1, 0.2, 4, 1.2) == UNKNOWN).all()


def test_glass_that_answers_only_square_on_stays_a_wall():
    rig, pane = Rig(), [block(0, 3, 6, 3.02)]
    for x in np.arange(0.5, 5.5, 0.02):
        scan = laser(Pose(x, 2), pane)
        scan.ranges[np.abs(np.arange(360) - 270) > 6] = math.inf
        rig.read(scan, Pose(x, 2))
    assert (rig.cells(0.6, 3, 5.4, 3.05) == OCCUPIED).all()


def test_a_black_wall_that_answers_only_from_near_stays_a_wall():
    rig = Rig()
    for x in np.arange(2.4, 0.5, -0.02):
        scan = laser(Pose(x, 0.8), room())
        scan.ranges[scan.ranges > 0.9] = math.inf
        rig.read(scan, Pose(x, 0.8))
    assert (rig.cells(2.9, 0.3, 2.95, 1.3) == OCCUPIED).all()


@pytest.mark.parametrize("behind", [room(), []])
def test_someone_who_leaves_is_gone_after_seven_scans_whatever_is_behind(behind):
    rig = Rig()
    rig.scan(START, behind, 50)
    rig.scan(START, [*behind, block(2, 1, 2.3, 1.3)], 2)
    assert (rig.cells(1.9, 0.9, 2.4, 1.4) == OCCUPIED).any()
    rig.scan(START, [*behind, block(2, 1, 2.3, 1.3)], 100)
    rig.scan(START, behind, 2)
    assert (rig.cells(1.9, 0.9, 2.4, 1.4) == OCCUPIED).any()
    rig.scan(START, behind, 5)
    assert (rig.cells(1.9, 0.9, 2.4, 1.4) == FREE).all()


def test_a_single_stray_return_behind_a_wall_does_not_stay():
    rig, scan = Rig(), laser(START, room())
    scan.ranges[150] += 0.6
    rig.read(scan)
    assert off_the_walls(rig).max() > 0.2
    rig.read(laser(START, room()), times=10)
    assert off_the_walls(rig).max() < 0.04


@pytest.mark.parametrize(
    "mount, degrees",
    [
        (mounted(-0.2, yaw=math.pi), 180),
        (mounted(0.1, 0.15, 0.3, 0.7, roll=math.pi), 270),
        (mounted(0.15), 58),
        (mounted(0.1, 0, 0.5, pitch=0.3), 120),
    ],
)
def test_any_mounting_finds_the_walls_and_takes_no_floor_for_one(mount, degrees):
    rig = Rig()
    for yaw in np.arange(0, math.tau, 0.2):
        robot = Pose(1.5, 1.2, yaw)
        rig.read(laser(robot, room(), mount, degrees), robot, mount=mount)
    assert off_the_walls(rig).max() < 0.04
    assert (rig.cells(0.6, 0.3, 2.4, 2.1) == FREE).all()
    assert (rig.cells(1.2, 0, 1.8, 0.1) == OCCUPIED).any(axis=0).all()


def test_a_scan_taken_while_turning_is_straightened():
    scan, bent, straight = laser(START, room(), turn=0.36), Rig(), Rig()
    bent.read(scan)
    straight.read(scan, end=START._replace(yaw=0.36))
    assert off_the_walls(bent).max() > 0.3 and off_the_walls(straight).max() < 0.04


def test_the_robots_own_posts_are_no_obstacles_and_hide_what_is_behind_them():
    rig, scan = Rig(), laser(START, room())
    scan.ranges[176:185] = 0.14
    rig.read(scan, times=3)
    assert off_the_walls(rig).max() < 0.04
    assert rig.at(1.36, 2.01) == FREE and rig.at(2.5, 2.01) == UNKNOWN and rig.at(2.5, 2.4) == FREE


def test_a_high_laser_does_not_clear_what_a_low_one_sees():
    rig, prisms, low, high = (
        Rig(),
        [*room(), block(2, 1.8, 2.2, 2.2, top=0.15)],
        mounted(z=0.1),
        mounted(z=0.4),
    )
    rig.read(laser(START, prisms, low), mount=low, times=2)
    rig.read(laser(START, prisms, high), mount=high, times=20)
    assert (rig.cells(2, 1.85, 2.05, 2.15) == OCCUPIED).all()
    rig.read(laser(START, room(), low), mount=low, times=7)
    assert (rig.cells(1.9, 1.7, 2.3, 2.3) == FREE).all()


def test_floor_that_was_stood_on_is_free_but_shows_nothing_beyond_the_disc():
    rig = Rig()
    for x in np.arange(1, 3, 0.04):
        rig.mapper.occupancy.stand(Pose(x, 2.02))
    assert (rig.cells(1, 1.75, 2.95, 2.3) == FREE).all()
    assert rig.at(2, 2.4) == rig.at(3.35, 2.02) == UNKNOWN


@pytest.mark.parametrize(
    "fields", [{"ranges": []}, {"angle_increment": 0}, {"angle_min": math.nan}, {"range_max": 0}]
)
def test_a_malformed_scan_is_refused(fields):
    scan = laser(START, room())
    vars(scan).update(fields)
    with pytest.raises(InputError, match="scan"):
        Rig().read(scan)
