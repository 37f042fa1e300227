"""Inverse kinematics against the URDF, and grips on other shapes than the paper's box."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from defusedxml.ElementTree import parse
from scipy.spatial.transform import Rotation

from namo_core.errors import StepFailed
from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.snapshot import Robot
from namo_execution.arm import kinematics
from namo_execution.arm.grip import REACH, find_grip, stowed_radius
from namo_execution.arm.kinematics import STOWED, Joints, Tool, forward, inverse
from support import BOX, ROOT

URDF = {joint.get("name"): joint for joint in parse(ROOT / "namo_gazebo/urdf/arm.urdf").findall("joint")}
ARM = ("joint1", "joint2", "joint3", "joint4")


def vector(joint, tag):
    return np.array(URDF[joint].find(tag).get("xyz").split(), float)


def urdf_tool(joints):
    angles, position, turn = dict(zip(ARM, joints)), np.array([0, 0, 0.010]), Rotation.identity()
    for name in ("arm_joint", *ARM, "tool_joint"):
        position = position + turn.apply(vector(name, "origin"))
        if name in angles:
            turn = turn * Rotation.from_rotvec(vector(name, "axis") * angles[name])
    return position, turn


def test_inverse_kinematics_puts_the_urdfs_tool_where_it_was_asked():
    rng, solved = random.Random(0), 0
    for _ in range(300):
        tool = Tool(rng.uniform(0, 0.3), rng.uniform(0.05, 0.45), rng.uniform(-1.5, 1.5))
        joints = inverse(tool)
        if joints:
            solved += 1
            position, turn = urdf_tool(joints)
            assert position == pytest.approx([tool.reach, 0, tool.height])
            assert turn.apply([1, 0, 0]) == pytest.approx(
                [math.cos(tool.elevation), 0, math.sin(tool.elevation)]
            )
            assert forward(joints) == pytest.approx(tool)
    assert solved > 100


@pytest.mark.parametrize("tool", [Tool(0.31, 0.15), Tool(0.24, 0.0), Tool(0.1, 0.15)])
def test_what_is_out_of_reach_has_no_solution(tool):
    assert inverse(tool) is None


def test_the_limits_are_the_urdfs():
    def limits(key, names):
        return [float(URDF[name].find("limit").get(key)) for name in names]

    assert limits("lower", ARM) == pytest.approx(kinematics.LOWER, abs=1e-4)
    assert limits("upper", ARM) == pytest.approx(kinematics.UPPER, abs=1e-4)
    fingers = ("finger_left_joint", "finger_right_joint")
    gaps = [kinematics.FINGER_GAP_AT_ZERO + sum(limits(key, fingers)) for key in ("lower", "upper")]
    assert gaps == pytest.approx([kinematics.MIN_GAP, kinematics.MAX_GAP])


def test_the_box_swings_clear_of_the_floor_and_is_stowed_within_the_radius():
    grip = find_grip(BOX, 0, Robot())
    center, size = map(np.array, grip.bounds)
    corners = center + size * (np.indices((2, 2, 2)).reshape(3, -1).T - 0.5)
    for share in np.linspace(0, 1, 30):
        position, turn = urdf_tool(Joints(*(1 - share) * np.array(grip.lifted) + share * np.array(STOWED)))
        world = position + turn.apply(corners)
        assert world[:, 2].min() > 0.02
        assert world[:, 0].max() < 0.33 + 0.275, "it swings beyond where its far end stood"
    assert np.hypot(*world[:, :2].T).max() == pytest.approx(stowed_radius(grip.bounds))
    assert stowed_radius(grip.bounds) < 0.2


@pytest.mark.parametrize(("grasp", "tool"), [(0, (0.125, 0, math.pi)), (1, (-0.125, 0, 0))])
def test_a_box_is_gripped_by_its_near_end(grasp, tool):
    grip, item = find_grip(BOX, grasp, Robot()), Pose(1, 2, 0.7)
    assert grip.tool == pytest.approx(tool) and grip.width == pytest.approx(0.055)
    assert grip.held_at(grip.stance(item, REACH)) == pytest.approx(item)


def test_a_polygon_is_gripped_by_its_handle():
    corners = [
        (0, -0.05),
        (0.1, -0.05),
        (0.1, 0.05),
        (0, 0.05),
        (0, 0.03),
        (-0.1, 0.03),
        (-0.1, -0.01),
        (0, -0.01),
    ]
    grip = find_grip(replace(BOX, outline=tuple(Point(*c) for c in corners)), 1, Robot())
    assert grip.tool == pytest.approx((-0.075, 0.01, 0)) and grip.width == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"outline": rectangle(0.3, 0.09)}, "no end that is"),
        ({"outline": rectangle(0.3, 0.01)}, "no end that is"),
        ({"grasps": (Point(0, 0.5),)}, "no end that is"),
        ({"grasps": ()}, "has no grasp 0"),
        ({"mass": 0.6}, "weighs 0.6 kg"),
        ({"height": 0.05}, "too low"),
        ({"height": 0.5}, "cannot be stowed"),
    ],
)
def test_what_the_arm_cannot_carry_is_refused_with_the_cause(change, cause):
    with pytest.raises(StepFailed, match=cause):
        find_grip(replace(BOX, **change), 0, Robot())
