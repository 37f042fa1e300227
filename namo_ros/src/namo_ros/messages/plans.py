"""The goal and the result of the action `namo/plan_relocations`."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple, Optional

import rospy
from namo_msgs import msg

from namo_core.configuration.config import Config
from namo_core.configuration.footprint import checked_footprint
from namo_core.configuration.settings import Settings
from namo_core.configuration.text_file import blaming
from namo_core.costmap.zones import with_zones
from namo_core.errors import InputError
from namo_core.values.actions import Plan, PlanRequest, Relocation
from namo_core.values.checks import check_count, check_inside
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Goal, Robot, Task
from namo_core.values.zones import Zones, joined
from namo_ros.messages.actions import (
    action_msg,
    cause_from,
    failure_msg,
    headed_route_from,
    headed_route_msg,
    manipulation_from,
    usage_from,
)
from namo_ros.messages.snapshots import (
    check_not_negative,
    grasp_from,
    grasp_msg,
    map_snapshot_from,
    map_snapshot_msg,
    optional_cost,
    skills_from,
)
from namo_ros.messages.standard import path_from, path_msg, pose_from, pose_msg
from namo_ros.messages.zones import zone_msg, zones_from

_COUNTS = ("invalid_plans", "invalid_answers")
"""The fields of a `Plan` that travel in the `details` of a result."""
_MAX_RADIUS_CELLS = 200
_MAX_OBJECT_METRES = 100.0
_PADDING_DECIMALS = 9
"""The padding is a difference of two radii, and is rounded so that it arrives as it was sent."""
_LEAST_OPEN_M = 1e-9
"""Stands for an `open_m` of zero, since 0 in the message means that none is given."""


class PlanGoal(NamedTuple):
    """A request, the settings to plan it with, and whether it belongs to the same run as the last."""

    request: PlanRequest
    settings: Settings
    same_run: bool


def plan_goal_msg(request: PlanRequest, same_run: bool, frame: str) -> msg.PlanRelocationsGoal:
    task = request.task
    return msg.PlanRelocationsGoal(
        snapshot=map_snapshot_msg(request.snapshot, frame, rospy.Time.now()),
        robot=_robot_msg(task.robot),
        goal=pose_msg(Pose(*task.goal.center)),
        goal_radius=task.goal.radius,
        zones=[zone_msg(msg.Zone.KEEP_CLEAR, outline) for outline in task.keep_clear],
        solver=msg.SolverOptions(time_limit=request.time_limit or 0.0, seed=request.seed, same_run=same_run),
        clearing_route=headed_route_msg(request.clearing_path),
        open_m=0.0 if request.open_m is None else max(request.open_m, _LEAST_OPEN_M),
        remaining_plan=[action_msg(action) for action in request.suffix],
        blacklist=[
            msg.BlacklistedGrasp(name, grasp_msg(grasp)) for name, grasp in sorted(request.blacklisted_grasps)
        ],
        failed_objects=sorted(request.failed_objects),
        object_to_move=request.object_to_move,
    )


def plan_goal_from(
    message: msg.PlanRelocationsGoal, config: Config, site: Optional[Zones] = None
) -> PlanGoal:
    """Return what a goal asks for. Raises InputError if it is malformed or too large, or sets a reserved field.

    The goal's zones are added to those of the `site`, which are the configuration's unless they are given.
    """
    _refuse_reserved_fields(message, config.settings)
    check_not_negative(message.goal_radius, "goal_radius")
    check_not_negative(message.open_m, "open_m")
    check_not_negative(message.solver.time_limit, "solver.time_limit")
    for name in ("zones", "remaining_plan", "blacklist", "failed_objects"):
        check_count(len(getattr(message, name)), name)
    goal = Goal(pose_from(message.goal, "goal").point, message.goal_radius or config.goal_radius)
    request = PlanRequest(
        snapshot=map_snapshot_from(message.snapshot),
        task=Task(_robot_from(message.robot, config.robot), goal),
        seed=message.solver.seed,
        clearing_path=headed_route_from(message.clearing_route, "clearing_route")[0],
        open_m=message.open_m or None,
        suffix=tuple(map(manipulation_from, message.remaining_plan)),
        blacklisted_grasps=frozenset(
            (entry.object_id, grasp_from(entry.grasp)) for entry in message.blacklist
        ),
        time_limit=message.solver.time_limit or config.timeouts.plan,
        failed_objects=frozenset(message.failed_objects),
        object_to_move=message.object_to_move,
    )
    check_request(request, "robot.radius")
    frame = message.snapshot.occupancy.header.frame_id.lstrip("/") or config.frames.map
    zones = joined([config.zones if site is None else site, zones_from(message.zones, "zones", frame)])
    settings = _with_costs(config.settings, message.costs)
    return PlanGoal(with_zones(request, zones), settings, message.solver.same_run)


def _with_costs(settings: Settings, costs: msg.PlanCosts) -> Settings:
    cost = optional_cost(costs.has_relocation_cost, costs.relocation_cost, "costs.relocation_cost")
    if cost is not None:
        settings = replace(settings, relocation_cost=cost)
    with blaming("costs.aisle_width"):
        return replace(settings, aisle=costs.aisle_width) if costs.aisle_width else settings


def check_request(request: PlanRequest, radius_field: str) -> None:
    """Raise InputError if a request leaves its own grid, or would need too much memory."""
    snapshot, grid = request.snapshot, request.snapshot.grid
    if grid.span(request.task.robot.radius) > _MAX_RADIUS_CELLS:
        raise InputError(f"{radius_field}: spans more than {_MAX_RADIUS_CELLS} cells; send a coarser grid")
    held = (snapshot.load.item,) if snapshot.load else ()
    for item in (*snapshot.objects, *held):
        if max(math.hypot(*point) for point in (*item.kind.outline, *item.kind.grasps)) > _MAX_OBJECT_METRES:
            raise InputError(f"class {item.kind.name!r}: reaches more than {_MAX_OBJECT_METRES:g} m")
    check_inside(grid, request.task.goal.center, "the goal")
    check_inside(grid, snapshot.pose.point, "the robot")
    for point in request.clearing_path:
        check_inside(grid, point, "the clearing path")


def plan_msg(plan: Plan) -> msg.PlanRelocationsResult:
    return msg.PlanRelocationsResult(
        found=plan.found,
        failure=failure_msg(plan.cause, plan.reason),
        relocations=[
            msg.PlannedRelocation(headed_route_msg(each.approach), action_msg(each.manipulation))
            for each in plan.relocations
        ],
        iterations=plan.iterations,
        usage=msg.LlmUsage(*plan.usage),
        details=[msg.Option(name, str(getattr(plan, name))) for name in _COUNTS if getattr(plan, name)],
    )


def plan_from(message: msg.PlanRelocationsResult) -> Plan:
    counts = {
        each.name: int(each.value)
        for each in message.details
        if each.name in _COUNTS and each.value.isdecimal()
    }
    return Plan(
        found=message.found,
        relocations=tuple(
            Relocation(path_from(each.approach.points), manipulation_from(each.manipulation))
            for each in message.relocations
        ),
        reason=message.failure.reason,
        iterations=message.iterations,
        usage=usage_from(message.usage),
        cause=cause_from(message.failure),
        invalid_plans=counts.get("invalid_plans", 0),
        invalid_answers=counts.get("invalid_answers", 0),
    )


def _refuse_reserved_fields(message: msg.PlanRelocationsGoal, settings: Settings) -> None:
    is_set = {
        "use_heading": message.use_heading,
        "goal.theta": message.goal.theta,
        "costs.weights": message.costs.weights,
        "solver.options": message.solver.options,
        "clearing_route.headings": len(message.clearing_route.headings),
    }
    for field, value in is_set.items():
        if value:
            raise _reserved(field)
    if message.solver.method not in ("", settings.method):
        raise InputError(
            f"solver.method: this planner node runs only {settings.method!r}; set namo/settings/method"
        )


def _reserved(field: str) -> InputError:
    return InputError(f"{field}: is not supported yet; leave it unset")


def _robot_msg(robot: Robot) -> msg.RobotModel:
    return msg.RobotModel(
        radius=robot.radius,
        margin=robot.margin,
        footprint=path_msg(robot.footprint),
        skills=list(robot.skills),
        holonomic=robot.holonomic,
        speed=robot.speed,
        fov=robot.fov,
        gripper_width=robot.gripper_width,
        payload=robot.payload,
    )


def _with_shape_of(message: msg.RobotModel, own: Robot) -> Robot:
    """Return `own` with the shape and the margin that a message gives."""
    if message.footprint:
        own = replace(own, footprint=checked_footprint(path_from(message.footprint), "robot.footprint"))
    if not message.radius:
        return own.grown(message.margin or own.margin)
    if message.margin >= message.radius:
        raise InputError("robot.margin: is part of robot.radius, and so must be less")
    if not message.footprint:
        return replace(own.as_disc(message.radius), margin=message.margin)
    padding = round(message.radius - own.radius, _PADDING_DECIMALS)
    if padding < 0:
        raise InputError(
            f"robot.radius: is less than the {own.radius:.3f} m that robot.footprint reaches; leave it at 0"
        )
    return replace(own, padding=padding, margin=message.margin)


def _robot_from(message: msg.RobotModel, own: Robot) -> Robot:
    """Return the robot to plan for. What the message leaves at zero is taken from `own`."""
    for name in ("radius", "margin", "speed", "fov", "gripper_width", "payload"):
        check_not_negative(getattr(message, name), f"robot.{name}")
    return replace(
        _with_shape_of(message, own),
        skills=skills_from(message.skills, "robot.skills") or own.skills,
        holonomic=message.holonomic,
        speed=message.speed or own.speed,
        fov=message.fov or own.fov,
        gripper_width=message.gripper_width or own.gripper_width,
        payload=message.payload or own.payload,
    )
