"""The actions `namo/plan`, which knows only carries, and `namo/plan_ways`. Both plan for a disc."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Callable, Optional

from namo_msgs import msg

from namo_core.compat.grasp_numbers import grasp_from_number
from namo_core.configuration.config import Config
from namo_core.costmap.zones import with_zones
from namo_core.errors import InputError
from namo_core.values.actions import Plan, PlanRequest
from namo_core.values.checks import check_count, checked_outline
from namo_core.values.grasp import LIFT
from namo_core.values.snapshot import Goal, Robot, Task
from namo_ros.compat.messages import carry_from, motion_msg, snapshot_from
from namo_ros.messages.object_lists import Classes, classes_from
from namo_ros.messages.plans import PlanGoal, check_request
from namo_ros.messages.snapshots import check_not_negative, skills_from
from namo_ros.messages.standard import path_from, path_msg
from namo_ros.server import Ending, RosJob, Server, Worker
from namo_ros.site_zones import SiteZones


def serve_earlier_plan_actions(
    config: Config, plan: Callable[[RosJob], Plan], worker: Worker, site: Optional[SiteZones] = None
) -> None:
    """Serve both actions with `plan`, which finds a `PlanGoal` in each job."""
    zones = site or SiteZones(config)

    def with_site_zones(goal: PlanGoal) -> PlanGoal:
        return goal._replace(request=with_zones(goal.request, zones.current))

    def serve(
        name: str, spec: Any, admit: Callable[[Any, Config], PlanGoal], result: Callable[[Plan], Any]
    ) -> None:
        Server(
            name,
            spec,
            plan,
            worker,
            admit=lambda goal: with_site_zones(admit(goal, config)),
            encode=lambda _, answer: Ending.success(result(answer)),
            explain=lambda _, status, error: Ending(
                status, result(Plan(False, reason=str(error))), str(error)
            ),
            durable=True,
        )

    serve("namo/plan", msg.PlanAction, _carries_goal_from, _result_msg)
    serve("namo/plan_ways", msg.PlanWaysAction, _ways_goal_from, _ways_result_msg)


def _carries_goal_from(message: msg.PlanGoal, config: Config) -> PlanGoal:
    return _goal_from(message, config, config.object_classes, replace(config.robot, skills=(LIFT,)))


def _ways_goal_from(message: msg.PlanWaysGoal, config: Config) -> PlanGoal:
    check_count(len(message.classes), "classes")
    classes = classes_from(message.plan.snapshot.classes, config.object_classes)
    for entry in message.classes:
        if entry.name not in classes:
            raise InputError(f"classes: {entry.name!r} is neither in the snapshot nor under namo/classes")
        skills = skills_from(entry.ways, f"class {entry.name!r}: ways")
        classes[entry.name] = replace(classes[entry.name], skills=skills)
    own = config.robot
    skills = skills_from(message.robot_ways, "robot_ways") or own.skills
    robot = replace(own, skills=skills, holonomic=message.holonomic or own.holonomic)
    return _goal_from(message.plan, config, classes, robot)


def _goal_from(message: msg.PlanGoal, config: Config, classes: Classes, own: Robot) -> PlanGoal:
    for name in ("goal_radius", "robot_radius", "time_limit", "open_m"):
        check_not_negative(getattr(message, name), name)
    for name in ("keep_clear", "suffix", "avoid"):
        check_count(len(getattr(message, name)), name)
    radius = message.robot_radius or own.radius + own.margin
    robot = replace(own.as_disc(radius), margin=min(max(radius - own.radius, 0), own.margin))
    goal = Goal(path_from([message.goal], "goal")[0], message.goal_radius or config.goal_radius)
    zones = (checked_outline(path_from(zone.points), "keep_clear") for zone in message.keep_clear)
    request = PlanRequest(
        snapshot=snapshot_from(message.snapshot, classes),
        task=Task(robot, goal, tuple(zones)),
        seed=message.seed,
        clearing_path=path_from(message.clearing_path, "clearing_path"),
        open_m=message.open_m or None,
        suffix=tuple(map(carry_from, message.suffix)),
        blacklisted_grasps=frozenset(
            (entry.object.id, grasp_from_number(entry.grasp)) for entry in message.avoid
        ),
        time_limit=message.time_limit or config.timeouts.plan,
    )
    check_request(request, "robot_radius")
    return PlanGoal(request, config.settings, message.same_run)


def _result_msg(plan: Plan) -> msg.PlanResult:
    relocations = [
        msg.Relocation(path_msg(each.approach), motion_msg(each.manipulation)) for each in plan.relocations
    ]
    return msg.PlanResult(plan.found, plan.reason, relocations, plan.iterations, msg.LlmUsage(*plan.usage))


def _ways_result_msg(plan: Plan) -> msg.PlanWaysResult:
    return msg.PlanWaysResult(_result_msg(plan), [each.manipulation.skill for each in plan.relocations])
