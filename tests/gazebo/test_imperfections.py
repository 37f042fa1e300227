"""The simulated depth noise, camera tilt and wheel odometry."""

import math

import numpy as np
import pytest
from defusedxml.ElementTree import fromstring

from namo_core.values.geometry import Pose
from namo_gazebo.imperfections import WHEEL_RADIUS, WHEEL_SEPARATION, WheelOdometry, with_noise
from namo_gazebo.results import Trial, table
from namo_gazebo.robot import describe_robot
from namo_gazebo.trials import plan_jobs
from support import ROOT


def test_depth_noise_is_one_percent_at_two_metres_and_grows_with_the_square():
    depth = np.tile(np.float32([2, 4, np.nan]), (5000, 1))
    noisy = with_noise(depth, np.random.default_rng(0))
    assert noisy.dtype == np.float32 and np.isnan(noisy[:, 2]).all()
    assert noisy[:, :2].std(axis=0) == pytest.approx((0.02, 0.08), rel=0.05)


def test_wheel_odometry_integrates_a_quarter_circle():
    odometry = WheelOdometry(Pose(1, 2, math.pi / 2))
    for turn in np.linspace(0, math.pi / 2, 100):
        left, right = (turn * (1 + side * WHEEL_SEPARATION / 2) / WHEEL_RADIUS + 7 for side in (-1, 1))
        pose = odometry.update(left, right)
    assert (*pose.point, abs(pose.yaw)) == pytest.approx((0, 3, math.pi), abs=1e-4)


def test_noise_tilts_the_camera_and_not_its_frame():
    plain, noisy = (
        fromstring(describe_robot("<robot/>", ROOT / "namo_gazebo" / "urdf", on, on)) for on in (False, True)
    )
    camera, frame = "gazebo/sensor[@name='rgbd']", "joint[@name='rgbd_joint']/origin"
    assert float(noisy.findtext(f"{camera}/pose").split()[4]) == pytest.approx(math.radians(1))
    assert plain.find(f"{camera}/pose") is None and plain.find(frame).attrib == noisy.find(frame).attrib
    assert [robot.findtext("gazebo/plugin/odometrySource") for robot in (plain, noisy)] == [
        "world",
        "encoder",
    ]


def test_trials_under_other_conditions_have_their_own_folders_and_rows(tmp_path):
    conditions = [("truth", False), ("gmapping", False), ("gmapping", True)]
    folders = [plan_jobs(["door"], "rgbd", tmp_path, *each)[0].folder.name for each in conditions]
    assert len(set(folders)) == 3 and folders[0].endswith("-rgbd-0")
    rows = table(Trial("door", "rgbd", 0, [], 1, 4, 50, *each) for each in conditions)
    assert "| door | rgbd | 1 of 1" in rows and "| door | rgbd, gmapping, noise | 1 of 1" in rows
