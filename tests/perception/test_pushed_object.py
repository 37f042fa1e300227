"""A laser's view of a pushed carton, and of wheels that spin."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import HAUL, LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot
from namo_mapping.layers import Layers
from namo_mapping.mapper import Mapper
from namo_mapping.sources.laser import read_scan
from namo_mapping.sources.stamped_pose import StampedPose
from support import CARTON, DOORWAY, carton

RADIUS = 0.3
HOUSE = [shapely.box(0, 0, 6, 4).exterior, *(shapely.box(*wall) for wall in DOORWAY)]
CORRIDOR = [shapely.box(-9, 1.2, 15, 1.3), shapely.box(-9, 2.7, 15, 2.8)]
TIGHT_DOOR = [HOUSE[0], shapely.box(2.92, 0, 3.08, 1.7), shapely.box(2.92, 2.3, 3.08, 4)]
"""A door that leaves 7.5 cm on each side of the carton."""


class Scene:
    def __init__(self, walls):
        self.mapper = Mapper(Layers(Grid.within(Pose(0, 0), 6, 4, 0.05)), Robot(RADIUS), [CARTON])
        self.walls, self.glimpses, self.time, self.rng = walls, [], 0.0, np.random.RandomState(0)
        self.mapper.layers.detect([carton("c", 3.04, 1.97, 0.05)])
        self.mapper.begin_push(carton("c", 3.04, 1.97, 0.05), self.glimpses.append)

    def scan(self, robot, true, believed=None):
        """`true` is the carton's pose, or None if it is lower than the laser."""
        solid = shapely.union_all(
            self.walls + ([shapely.Polygon(carton("c", *true).footprint)] if true else [])
        )
        ends = [robot.compose(Pose(0, 0, ray * math.tau / 360)).to_world((3.5, 0)) for ray in range(360)]
        met = shapely.intersection(shapely.linestrings([[robot.point, end] for end in ends]), solid)
        ranges = np.nan_to_num(shapely.distance(shapely.Point(robot.point), met), nan=math.inf)
        scan = SimpleNamespace(
            angle_min=0.0, angle_increment=math.tau / 360, range_min=0.05, range_max=3.5,
            ranges=ranges + self.rng.normal(0, 0.01, 360),
        )  # fmt: skip
        self.time += 0.2
        place = StampedPose(believed or robot, self.time, Pose(0, 0))
        self.mapper.add_scan(read_scan(scan, np.eye(4), place.robot, None, RADIUS), place)


@pytest.mark.parametrize("walls", [HOUSE, CORRIDOR], ids=["doorway", "corridor"])
def test_a_carton_inside_the_robots_radius_is_followed_and_leaves_free_floor(walls):
    scene = Scene(walls)
    for metres in np.arange(0, 0.81, 0.02):
        true = Pose(3 + metres, 2, 0.2 * metres)
        scene.scan(Pose(2.65 + metres, 2), true)
        seen = scene.glimpses[-1]
        assert math.dist(seen.pose.point, (0.35, 0)) < 0.025 and abs(seen.pose.yaw - true.yaw) < 0.04
        assert seen.advance == pytest.approx(metres, abs=0.02)
    scene.mapper.end_push()
    snapshot = scene.mapper.snapshot(Pose(3.45, 2))
    assert math.dist(snapshot.objects[0].pose.point, (3.8, 2)) < 0.025
    lane = snapshot.occupancy[36:44, 54:80]
    assert (lane == FREE).all() and (snapshot.occupancy == OCCUPIED).any()


@pytest.mark.parametrize("goes_along", [False, True])
def test_the_carton_is_found_again_after_scans_that_were_missed(goes_along):
    scene = Scene(HOUSE)
    scene.scan(Pose(2.4, 2), Pose(3, 2))
    scene.scan(Pose(2.6, 2), Pose(3 + 0.2 * goes_along, 2))
    assert scene.glimpses[-1].pose.x == pytest.approx(0.4 + 0.2 * goes_along, abs=0.01)


@pytest.mark.parametrize("between_scans", [0.02, 0.1, 0.22])
def test_the_frame_of_a_tight_door_is_not_taken_for_the_carton(between_scans):
    scene = Scene(TIGHT_DOOR)
    for x in np.arange(2.55, 3.4, between_scans):
        true = Pose(max(3, x + 0.37), 2)
        scene.scan(Pose(x, 2), true)
        seen = scene.glimpses[-1]
        assert seen.time == scene.time
        assert math.dist(seen.pose.point, (true.x - x, 0)) < 0.025 and abs(seen.pose.yaw) < 0.04


def test_wheels_that_spin_make_no_advance():
    scene = Scene(HOUSE)
    for metres in np.arange(0, 0.1, 0.008):
        scene.scan(Pose(2.65, 2), Pose(3, 2), believed=Pose(2.65 + metres, 2))
    assert abs(scene.glimpses[-1].advance) < 0.015


def test_a_carton_below_the_laser_is_followed_by_the_detector():
    scene = Scene(HOUSE)
    scene.scan(Pose(2.5, 2), None)
    assert not scene.glimpses
    scene.mapper.add_detections([carton("c", 3.3, 2)], StampedPose(Pose(2.5, 2), scene.time))
    assert scene.glimpses[-1].pose == pytest.approx((0.8, 0, 0))
    assert scene.mapper.layers.objects[0].pose.point == pytest.approx((3.3, 2))


@pytest.mark.parametrize("scans_without_carton, is_used", [(0, False), (2, False), (6, True)])
def test_the_detector_takes_over_when_scans_miss_the_carton_and_not_when_they_are_late(
    scans_without_carton, is_used
):
    scene = Scene(HOUSE)
    scene.scan(Pose(2.5, 2), Pose(3, 2))
    for _ in range(scans_without_carton):
        scene.scan(Pose(2.5, 2), None)
    scene.mapper.add_detections([carton("c", 3.2, 2)], StampedPose(Pose(2.5, 2), 2.0, Pose(0, 0)))
    assert scene.glimpses[-1].pose.x == pytest.approx(0.7 if is_used else 0.5, abs=0.01)


@pytest.mark.parametrize("grasp, is_wall", [(Grasp(HAUL, 0), False), (Grasp(LIFT, 0), True)])
def test_a_hitched_load_is_no_obstacle(grasp, is_wall):
    scene = Scene(HOUSE)
    layers = scene.mapper.layers
    scene.mapper.end_push()
    layers.detect([MapObject("c", replace(CARTON, grasps=(Point(-0.6, 0),)), Pose(2, 2))])
    layers.lift("c", grasp)
    for _ in range(4):
        scene.scan(Pose(1, 1, 1), Pose(1, 1, 1).compose(Pose(0.6, 0)))
    assert (scene.mapper.snapshot(Pose(1, 1)).occupancy[20:40, 15:35] == OCCUPIED).any() == is_wall
