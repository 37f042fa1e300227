"""The plan action's goal and result, as both of its ends read and write them."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any, Tuple

import rospy
from geometry_msgs.msg import Point32, Polygon
from namo_msgs import msg

from namo_core.compat.class_names import class_in_message
from namo_core.compat.grasp_numbers import grasp_from_number, grasp_number
from namo_core.configuration.config import Config
from namo_core.errors import InputError
from namo_core.values.actions import Plan, PlanRequest, Relocation
from namo_core.values.checks import check_count, check_numbers, checked_outline, checked_skills
from namo_core.values.geometry import Point
from namo_core.values.grasp import LIFT
from namo_core.values.grid import Grid
from namo_core.values.snapshot import Goal, Robot, Task
from namo_ros import convert

_MAX_RADIUS_CELLS = 200
_MAX_OBJECT_METRES = 100.0


def goal_msg(request: PlanRequest, frame: str, same_run: bool) -> msg.PlanGoal:
    task = request.task
    return msg.PlanGoal(
        snapshot=convert.snapshot_msg(request.snapshot, frame, rospy.Time.now()),
        goal=convert.path_msg([task.goal.center])[0],
        goal_radius=task.goal.radius,
        robot_radius=task.robot.radius,
        time_limit=request.time_limit or 0.0,
        seed=request.seed,
        keep_clear=[Polygon([Point32(x, y, 0) for x, y in zone]) for zone in task.keep_clear],
        clearing_path=convert.path_msg(request.clearing_path),
        open_m=0.0 if request.open_m is None else max(request.open_m, 1e-9),
        suffix=list(map(convert.motion_msg, request.suffix)),
        avoid=[
            msg.Load(msg.Object(id=name), grasp_number(grasp))
            for name, grasp in sorted(request.blacklisted_grasps)
        ],
        same_run=same_run,
    )


def ways_goal_msg(request: PlanRequest, frame: str, same_run: bool) -> msg.PlanWaysGoal:
    kinds = {kind.name: kind for kind in map(class_in_message, request.snapshot.objects)}.values()
    classes = [msg.ClassWays(kind.name, kind.skills) for kind in kinds]
    return msg.PlanWaysGoal(
        goal_msg(request, frame, same_run), request.task.robot.skills, request.task.robot.holonomic, classes
    )


def ways_request_from(message: msg.PlanWaysGoal, config: Config) -> PlanRequest:
    def checked(ways: Any, name: str) -> Tuple[str, ...]:
        try:
            return checked_skills(ways)
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None

    check_count(len(message.classes), "classes")
    classes = convert.classes_from(message.plan.snapshot.classes, config.object_classes)
    for entry in message.classes:
        if entry.name not in classes:
            raise InputError(f"classes: {entry.name!r} is neither in the snapshot nor under namo/classes")
        classes[entry.name] = replace(
            classes[entry.name], skills=checked(entry.ways, f"class {entry.name!r}: ways")
        )
    own = config.robot
    ways = checked(message.robot_ways, "robot_ways") or own.skills
    return _request(
        message.plan, config, classes, replace(own, skills=ways, holonomic=message.holonomic or own.holonomic)
    )


def request_from(message: msg.PlanGoal, config: Config) -> PlanRequest:
    """This action's clients know only carries."""
    return _request(message, config, config.object_classes, replace(config.robot, skills=(LIFT,)))


def _request(message: msg.PlanGoal, config: Config, classes: convert.Classes, own: Robot) -> PlanRequest:
    """Raises InputError for a goal that is malformed or too large."""
    for name in ("goal_radius", "robot_radius", "time_limit", "open_m"):
        check_numbers([getattr(message, name)], name)
        if getattr(message, name) < 0:
            raise InputError(f"{name}: must not be negative")
    for name in ("keep_clear", "suffix", "avoid"):
        check_count(len(getattr(message, name)), name)
    snapshot = convert.snapshot_from(message.snapshot, classes)
    grid = snapshot.grid
    radius = message.robot_radius or own.radius + own.margin
    robot = replace(own, radius=radius, margin=min(max(radius - own.radius, 0), own.margin))
    if grid.span(robot.radius) > _MAX_RADIUS_CELLS:
        raise InputError(f"robot_radius: spans more than {_MAX_RADIUS_CELLS} cells; send a coarser grid")
    for item in snapshot.objects:
        if max(math.hypot(*point) for point in (*item.kind.outline, *item.kind.grasps)) > _MAX_OBJECT_METRES:
            raise InputError(f"class {item.kind.name!r}: reaches more than {_MAX_OBJECT_METRES:g} m")
    goal = Goal(convert.path_from([message.goal], "goal")[0], message.goal_radius or config.goal_radius)
    clearing_path = convert.path_from(message.clearing_path, "clearing_path")
    suffix = tuple(map(convert.carry_from, message.suffix))
    check_inside(grid, goal.center, "the goal")
    check_inside(grid, snapshot.pose.point, "the robot")
    for point in clearing_path:
        check_inside(grid, point, "the clearing path")
    zones = (checked_outline(convert.path_from(zone.points), "keep_clear") for zone in message.keep_clear)
    return PlanRequest(
        snapshot,
        Task(robot, goal, (*config.keep_clear, *zones)),
        message.seed,
        clearing_path,
        message.open_m or None,
        suffix,
        frozenset((entry.object.id, grasp_from_number(entry.grasp)) for entry in message.avoid),
        message.time_limit or config.timeouts.plan,
    )


def check_inside(grid: Grid, point: Point, name: str) -> None:
    if not grid.contains(grid.cell(point)):
        raise InputError(f"{name} at ({point.x:g}, {point.y:g}) is outside the workspace")


def result_msg(plan: Plan) -> msg.PlanResult:
    relocations = [
        msg.Relocation(convert.path_msg(step.approach), convert.motion_msg(step.manipulation))
        for step in plan.relocations
    ]
    return msg.PlanResult(plan.found, plan.reason, relocations, plan.iterations, msg.LlmUsage(*plan.usage))


def ways_result_msg(plan: Plan) -> msg.PlanWaysResult:
    return msg.PlanWaysResult(result_msg(plan), [step.manipulation.skill for step in plan.relocations])


def plan_from(message: msg.PlanResult) -> Plan:
    relocations = tuple(
        Relocation(convert.path_from(step.approach), convert.carry_from(step.carry))
        for step in message.relocations
    )
    return Plan(
        message.found, relocations, message.reason, message.iterations, convert.usage_from(message.usage)
    )
