"""The typed messages carry values unchanged, and a reserved field is refused. They need no running master."""

import importlib.util
import io
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pytest

if not getattr(importlib.util.find_spec("namo_msgs"), "origin", None):
    pytest.skip("the catkin workspace is not sourced", allow_module_level=True)

import rospy
from geometry_msgs import msg as geometry
from namo_msgs import msg
from rospy.numpy_msg import numpy_msg

from namo_core.configuration.config import parse_config
from namo_core.errors import (
    BaseBlocked,
    ExternallyCancelled,
    InputError,
    ShuttingDown,
    StepFailed,
    Stuck,
    Unavailable,
)
from namo_core.runtime.action_client import GoalState, Reply
from namo_core.values.actions import Haul, PlanRequest
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp
from namo_core.values.grid import OCCUPIED
from namo_core.values.sizes import with_size
from namo_core.values.snapshot import Load
from namo_core.values.steps import StepKind, StepResult
from namo_ros.messages.arm import TypedArmInterface
from namo_ros.messages.plans import plan_goal_from, plan_goal_msg
from namo_ros.messages.steps import step_result_from, step_result_msg
from support import BOX, box, corners, room, task

CONFIG = parse_config({})
KIND = replace(BOX, skills=(LIFT, HAUL), cost=0.0, ranges=((0.1, 0.5), (0.02, 0.1), (0.2, 0.3)))


@pytest.fixture(autouse=True)
def wall_clock(monkeypatch):
    monkeypatch.setattr(rospy.rostime, "_rostime_initialized", True)


def request():
    objects = (
        replace(box("measured", 3, 2), kind=with_size(KIND, (0.3, 0.05, 0.25))),
        replace(box("stuck", 2, 1), kind=KIND, stuck=True),
    )
    snapshot = room(objects=objects)
    load = Load(replace(box("held", 1.6, 2), kind=KIND), Grasp(HAUL, 1))
    return PlanRequest(
        replace(snapshot, load=load, stale=snapshot.occupancy == OCCUPIED, unconfirmed=(Point(4, 1),)),
        replace(task(holonomic=True, margin=0.03), keep_clear=(corners(4, 0, 5, 1),)),
        seed=7,
        clearing_path=(Point(1, 2), Point(5, 2)),
        open_m=1.5,
        suffix=(Haul.along("held", 1, Pose(1, 1), [Pose(1, 2, 0.5), Pose(1, 1.5, 1)]),),
        blacklisted_grasps=frozenset({("measured", Grasp(PUSH, 2))}),
        time_limit=5.0,
        failed_objects=frozenset({"stuck"}),
    )


def over_the_wire(message):
    data = io.BytesIO()
    message.serialize_numpy(data, np)
    return numpy_msg(type(message))().deserialize(data.getvalue())


def test_a_plan_request_arrives_unchanged():
    sent = request()
    message = over_the_wire(plan_goal_msg(sent, True, "map"))
    received, _, same_run = plan_goal_from(message, CONFIG)
    assert same_run and replace(received, snapshot=None) == replace(sent, snapshot=None)
    parts = attrgetter("grid", "objects", "pose", "load", "unconfirmed")
    assert parts(received.snapshot) == parts(sent.snapshot)
    assert np.array_equal(received.snapshot.stale, sent.snapshot.stale)
    assert np.array_equal(message.snapshot.occupancy.data, sent.snapshot.occupancy.ravel())
    assert [point.z for point in message.remaining_plan[0].route.points] == [0, 0]


def test_a_goal_may_set_the_relocation_cost():
    message = plan_goal_msg(request(), False, "map")
    message.costs = msg.PlanCosts(has_relocation_cost=True, relocation_cost=0)
    assert plan_goal_from(message, CONFIG).settings == replace(CONFIG.settings, relocation_cost=0)


@pytest.mark.parametrize(
    "path, value, named",
    [
        ("robot.footprint", [geometry.Point()], "robot.footprint"),
        ("use_heading", True, "use_heading"),
        ("goal.theta", 1.0, "goal.theta"),
        ("costs.aisle_width", 0.9, "costs.aisle_width"),
        ("costs.weights", [msg.Option("a", "1")], "costs.weights"),
        ("costs.relocation_cost", 3.0, "costs.relocation_cost"),
        ("solver.options", [msg.Option("a", "1")], "solver.options"),
        ("solver.method", "random-tree", "solver.method"),
        ("clearing_route.headings", [0, 0], "clearing_route.headings"),
        ("zones.0.kind", msg.Zone.KEEP_OUT, "keep_out"),
        ("zones.0.kind", msg.Zone.SPEED_LIMIT, "speed_limit"),
        ("zones.0.speed_limit", 0.1, "speed_limit"),
        ("zones.0.mask.data", [100], "mask"),
        ("robot.margin", 0.4, "robot.margin"),
        ("robot.skills", ["kick"], "robot.skills"),
        ("snapshot.stale", b"\1", "stale"),
        ("snapshot.load.grasp.skill", PUSH, "holds no load"),
        ("snapshot.load.grasp.index", 9, "no grasp 9"),
        ("snapshot.objects.0.id", "stuck", "repeated"),
        ("blacklist.0.grasp.skill", "kick", "'kick'"),
        ("remaining_plan.0.route.headings", [0], "1 headings for 2 points"),
        ("remaining_plan.0.route.points.0.z", 1.0, "z must be 0"),
    ],
)
def test_a_reserved_or_malformed_field_is_refused_by_name(path, value, named):
    owner = message = plan_goal_msg(request(), False, "map")
    *parents, name = path.split(".")
    for parent in parents:
        owner = owner[int(parent)] if parent.isdigit() else getattr(owner, parent)
    setattr(owner, name, value)
    with pytest.raises(InputError, match=named):
        plan_goal_from(message, CONFIG)


@pytest.mark.parametrize(
    "error",
    [
        Stuck("a"),
        StepFailed("stuck waiting for MoveIt"),
        BaseBlocked("a"),
        Unavailable("a"),
        ShuttingDown(),
        ExternallyCancelled("move_base"),
    ],
)
def test_the_error_of_a_step_keeps_its_type(error):
    received = step_result_from(step_result_msg(StepResult(error, Pose(0, 0)), StepKind.GRASP))
    assert (type(received.error), str(received.error), received.object_pose) == (
        type(error),
        str(error),
        Pose(0, 0),
    )


@pytest.mark.parametrize("cause, error", [("object_stuck", Stuck), ("", StepFailed), ("my_own", StepFailed)])
def test_the_typed_arm_says_by_its_cause_alone_that_an_object_is_stuck(cause, error):
    reply = Reply(GoalState.FAILED, "stuck", msg.GraspObjectResult(msg.Failure(cause, "stuck waiting")))
    assert type(TypedArmInterface().error_from(reply)) is error
