"""The typed messages carry values unchanged, and a reserved field is refused. They need no running master."""

import importlib.util
import io
import re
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
from namo_core.values.actions import Carry, Haul, Move, PlanRequest
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp
from namo_core.values.grid import OCCUPIED, Grid
from namo_core.values.masks import zones_from_mask
from namo_core.values.sizes import with_size
from namo_core.values.snapshot import Load
from namo_core.values.steps import StepKind, StepResult
from namo_core.values.zones import NO_ZONES, Zones
from namo_ros.compat.messages import motion_msg
from namo_ros.messages.actions import action_from, action_msg
from namo_ros.messages.arm import TypedArmInterface
from namo_ros.messages.plans import plan_goal_from, plan_goal_msg
from namo_ros.messages.standard import occupancy_msg
from namo_ros.messages.steps import step_result_from, step_result_msg
from namo_ros.messages.zones import zone_markers, zone_msg
from support import BOX, ROOT, WAFFLE, box, corners, room, task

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


def test_a_footprint_arrives_with_its_padding_and_a_radius_alone_asks_for_a_disc():
    sent = request()
    sent = replace(sent, task=replace(sent.task, robot=WAFFLE.grown(0.03)))
    message = over_the_wire(plan_goal_msg(sent, True, "map"))
    assert plan_goal_from(message, CONFIG).request.task == sent.task
    message.robot.radius = 0.2
    with pytest.raises(InputError, match=r"robot.radius: is less than the 0.257 m"):
        plan_goal_from(message, CONFIG)
    message.robot.footprint = []
    own = parse_config({"robot": {"footprint": WAFFLE.footprint}})
    assert plan_goal_from(message, own).request.task.robot == sent.task.robot.as_disc(0.2)
    message.robot.radius = 0
    assert plan_goal_from(message, own).request.task == sent.task


def test_a_goal_may_set_the_costs():
    message = plan_goal_msg(request(), False, "map")
    message.costs = msg.PlanCosts(has_relocation_cost=True, relocation_cost=0, aisle_width=1.2)
    assert plan_goal_from(message, CONFIG).settings == replace(CONFIG.settings, relocation_cost=0, aisle=1.2)


def test_no_string_constant_has_a_comment_in_its_value():
    files = [file for suffix in ("msg", "srv", "action") for file in ROOT.glob(f"namo_msgs/*/*.{suffix}")]
    assert [file.name for file in files if re.search(r"^string \w+ *=.*#", file.read_text(), re.M)] == []


def mask_msg(frame="map"):
    """Return a mask of 1 m cells, with a zone from (1, 3) to (3, 4) beside a grey and an unknown cell."""
    return occupancy_msg(Grid(Pose(1, 3), 1.0, 1, 4), np.array([100, 99, 60, -1]), frame, rospy.Time())


def test_a_goal_may_have_zones_of_both_kinds_as_polygons_or_masks():
    message = plan_goal_msg(PlanRequest(room(walls=()), task()), False, "map")
    message.zones = [
        zone_msg(msg.Zone.KEEP_OUT, corners(0, 0, 1, 1)),
        msg.Zone(kind=msg.Zone.KEEP_OUT, mask=mask_msg()),
        msg.Zone(kind=msg.Zone.KEEP_CLEAR, mask=mask_msg()),
    ]
    received = plan_goal_from(over_the_wire(message), CONFIG).request
    assert np.array_equal(received.snapshot.occupancy, room([(0, 0, 1, 1), (1, 3, 3, 4)]).occupancy)
    assert list(map(set, received.task.keep_clear)) == [set(corners(1, 3, 3, 4))]


@pytest.mark.parametrize(
    "zone, cause",
    [
        (lambda: zone_msg(msg.Zone.KEEP_OUT, corners(4, 1, 6, 3), "stairs"), "keep-out zone stairs"),
        (lambda: msg.Zone(kind=msg.Zone.KEEP_OUT, mask=mask_msg("odom")), "is in the frame 'odom'"),
    ],
)
def test_a_zone_over_the_goal_or_in_another_frame_is_refused(zone, cause):
    message = plan_goal_msg(PlanRequest(room(), task()), False, "map")
    message.zones = [zone()]
    with pytest.raises(InputError, match=cause):
        plan_goal_from(message, CONFIG)


def test_the_zones_that_are_in_force_replace_those_of_the_parameters():
    config = parse_config({"keep_out": [corners(0, 0, 1, 1)], "keep_clear": [corners(0, 3, 1, 4)]})
    message = plan_goal_msg(PlanRequest(room(walls=()), task()), False, "map")
    alone, changed = (plan_goal_from(message, config, site).request for site in (None, NO_ZONES))
    assert alone.task.keep_clear and (alone.snapshot.occupancy == OCCUPIED).any()
    assert not changed.task.keep_clear and not (changed.snapshot.occupancy == OCCUPIED).any()


def test_a_zone_is_drawn_without_its_hole():
    ring = np.pad([[False]], 1, constant_values=True)
    zones = Zones(zones_from_mask("ring", Grid(Pose(0, 0), 1.0, 3, 3), ring))
    _, lines, name = zone_markers(zones, "map").markers
    ends = np.array([(point.x, point.y) for point in lines.points])
    from_centre = np.abs((ends[::2] + ends[1::2]) / 2 - 1.5).max(axis=1)
    assert from_centre.min() == 0.5 and ((from_centre > 0.5) & (from_centre < 1.5)).any()
    assert name.text == zones.keep_out[0].name


@pytest.mark.parametrize(
    "path, value, named",
    [
        ("robot.footprint", [geometry.Point()], "robot.footprint"),
        ("use_heading", True, "use_heading"),
        ("goal.theta", 1.0, "goal.theta"),
        ("costs.aisle_width", -1.0, "costs.aisle_width"),
        ("costs.aisle_width", float("nan"), "costs.aisle_width"),
        ("costs.weights", [msg.Option("a", "1")], "costs.weights"),
        ("costs.relocation_cost", 3.0, "costs.relocation_cost"),
        ("solver.options", [msg.Option("a", "1")], "solver.options"),
        ("solver.method", "random-tree", "solver.method"),
        ("clearing_route.headings", [0, 0], "clearing_route.headings"),
        ("zones.0.polygon", [], "either a polygon or a mask"),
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


def test_the_headings_of_a_move_and_a_carry_arrive_only_in_the_typed_message():
    track = (Pose(1, 2, 0.5), Pose(1, 2, 1), Pose(2, 3, 1))
    for action in (Move.along(track), Carry.along("b", 0, Pose(3, 3), track)):
        assert action_from(over_the_wire(action_msg(action))) == action
        assert [point.z for point in motion_msg(action).path] == [0, 0, 0]
