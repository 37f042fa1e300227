"""What the robot does and how it ends: `Route`, `RobotAction`, `Failure` and `GoalResult`."""

from __future__ import annotations

from typing import Any, Sequence, Tuple

import numpy as np
from namo_msgs import msg

from namo_core.errors import InputError
from namo_core.skills.registry import skill_of
from namo_core.values.actions import Action, LlmUsage, ManipulationAction, Move
from namo_core.values.cause import Cause
from namo_core.values.checks import check_numbers
from namo_core.values.geometry import Path
from namo_core.values.result import Outcome, RunResult
from namo_ros.arrays import wire_array
from namo_ros.messages.snapshots import grasp_from, grasp_msg
from namo_ros.messages.standard import path_from, path_msg, pose_from, pose_msg


def headed_route_msg(path: Path, headings: Sequence[float] = ()) -> msg.Route:
    return msg.Route(path_msg(path), wire_array(headings, np.float64))


def headed_route_from(message: msg.Route, name: str = "route") -> Tuple[Path, Tuple[float, ...]]:
    """Return a route's points, and its headings, of which there are none or one for each point."""
    path, headings = path_from(message.points, name), tuple(map(float, message.headings))
    check_numbers(headings, name)
    if len(headings) not in (0, len(path)):
        raise InputError(f"{name}: has {len(headings)} headings for {len(path)} points")
    if any(point.z for point in message.points):
        raise InputError(f"{name}: z must be 0; headings have a field of their own")
    return path, headings


def action_msg(action: Action) -> msg.RobotAction:
    route = headed_route_msg(action.path, action.headings)
    if isinstance(action, Move):
        return msg.RobotAction(route=route)
    return msg.RobotAction(route, action.object_id, grasp_msg(action.skill_grasp), pose_msg(action.to))


def manipulation_from(message: msg.RobotAction) -> ManipulationAction:
    grasp, (path, headings) = grasp_from(message.grasp), headed_route_from(message.route)
    return skill_of(grasp).action_type(message.object_id, grasp.index, pose_from(message.to), path, headings)


def action_from(message: msg.RobotAction) -> Action:
    return manipulation_from(message) if message.object_id else Move(*headed_route_from(message.route))


def failure_msg(cause: Cause, reason: str) -> msg.Failure:
    return msg.Failure(cause.value, reason)


def cause_from(message: msg.Failure, otherwise: Cause = Cause.NONE) -> Cause:
    """Return a failure's cause, or `otherwise` if that is empty or unknown to this release."""
    try:
        return Cause(message.cause)
    except ValueError:
        return otherwise


def usage_from(message: msg.LlmUsage) -> LlmUsage:
    return LlmUsage(message.calls, message.prompt_tokens, message.completion_tokens)


def goal_result_msg(goal_id: str, run: RunResult) -> msg.GoalResult:
    return msg.GoalResult(
        goal_id=goal_id,
        outcome=run.outcome.value,
        failure=failure_msg(run.cause, run.reason),
        relocations=run.relocations,
        distance_m=run.distance_m,
        planning_s=run.planning_s,
        slowest_decision_s=run.slowest_decision_s,
        usage=msg.LlmUsage(*run.usage),
        actions=[action_msg(action) for action in run.actions],
    )


def with_fields_of(message: Any, kind: Any) -> Any:
    """Return a message of another type, with the values of those fields that the two types share."""
    return kind(**{name: getattr(message, name) for name in kind.__slots__ if name in message.__slots__})


def goal_result_from(message: msg.GoalResult) -> RunResult:
    """Return the run that a result describes. A refused goal counts as given up."""
    return RunResult(
        outcome=Outcome.GAVE_UP if message.outcome == message.REFUSED else Outcome(message.outcome),
        reason=message.failure.reason,
        actions=tuple(map(action_from, message.actions)),
        planning_s=message.planning_s,
        slowest_decision_s=message.slowest_decision_s,
        usage=usage_from(message.usage),
        cause=cause_from(message.failure),
    )
