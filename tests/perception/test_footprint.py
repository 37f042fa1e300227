"""Mapping for a robot with a footprint, whose outer disc holds more than the robot."""

import math

import numpy as np
import pytest

from namo_core.values.geometry import Pose
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN
from namo_core.values.snapshot import Load
from namo_mapping.sources.body_filter import BodyFilter, on_robot
from perception.rig import Rig
from perception.synthetic import box, laser, room
from support import WAFFLE

IN_DOOR = Pose(3, 2)


@pytest.mark.parametrize("load", [None, Load(box(1, 1), Grasp(LIFT, 0))])
def test_a_door_frame_within_the_outer_disc_is_mapped_and_the_robots_posts_are_not(load):
    rig, scan = Rig(robot=WAFFLE), laser(IN_DOOR, room(door=(1.8, 2.2)))
    rig.layers.load = load
    scan.ranges[:4] = 0.15
    rig.read(scan, IN_DOOR, times=3)
    assert rig.at(3.01, 2.22) == rig.at(3.01, 1.78) == OCCUPIED
    assert (rig.cells(2.7, 1.82, 3.3, 2.22) != OCCUPIED).all()


def test_standing_frees_the_floor_under_the_outline_at_each_heading():
    rig = Rig(robot=WAFFLE)
    rig.mapper.occupancy.stand(IN_DOOR)
    assert rig.at(2.82, 2.12) == FREE and rig.at(3.17, 2.02) == rig.at(3.02, 2.22) == UNKNOWN
    rig.mapper.occupancy.stand(IN_DOOR._replace(yaw=math.pi))
    assert rig.at(3.17, 2.02) == FREE


def test_standing_does_not_clear_a_wall_at_the_bumper():
    rig = Rig(robot=WAFFLE)
    rig.scan(Pose(2, 1), room(), times=3)
    before = rig.occupancy == OCCUPIED
    rig.mapper.occupancy.stand(Pose(2.84, 1.02))
    assert before.any() and (rig.occupancy[before] == OCCUPIED).all()


def test_just_outside_the_footprint_only_what_was_there_from_the_start_is_the_body():
    body, noise, wall = BodyFilter(WAFFLE), (-0.215, 0), (0, 0.17)
    for _ in range(20):
        body.is_body(np.array([noise]))
    assert body.is_body(np.array([noise, wall, (0, -0.15)])).tolist() == [True, False, True]


def test_a_camera_sees_what_is_beside_the_footprint():
    points = np.array([(3, 1.85), (3, 2.15), (3.22, 2)])
    assert on_robot(WAFFLE, Pose(3, 2, math.pi / 2), points).tolist() == [True, False, False]
