"""The goal and the result of the action `namo/execute_step`."""

from __future__ import annotations

from typing import Optional

import rospy
from namo_msgs import msg

from namo_core.errors import ExternallyCancelled, InputError, NamoError, ShuttingDown
from namo_core.values.cause import Cause
from namo_core.values.error_causes import cause_of, step_error
from namo_core.values.steps import RobotStep, StepKind, StepRequest, StepResult
from namo_ros.messages.actions import cause_from, failure_msg, headed_route_from, headed_route_msg
from namo_ros.messages.snapshots import grasped_from, grasped_msg, map_snapshot_from, map_snapshot_msg
from namo_ros.messages.standard import pose_from, pose_msg

_GENERAL_CAUSES = {
    StepKind.DRIVE: Cause.DRIVE_FAILED,
    StepKind.FOLLOW: Cause.DRIVE_FAILED,
    StepKind.TURN: Cause.TURN_FAILED,
    StepKind.GRASP: Cause.GRASP_FAILED,
    StepKind.MANIPULATE: Cause.GRASP_FAILED,
    StepKind.RELEASE: Cause.RELEASE_FAILED,
}
"""The cause of a failed step whose error says no more."""


def step_goal_msg(request: StepRequest, frame: str) -> msg.ExecuteStepGoal:
    step = request.step
    return msg.ExecuteStepGoal(
        kind=step.kind.value,
        snapshot=map_snapshot_msg(request.snapshot, frame, rospy.Time.now()),
        route=headed_route_msg(step.path, step.headings),
        target=grasped_msg(step.target),
        to=pose_msg(step.to),
    )


def step_goal_from(message: msg.ExecuteStepGoal) -> StepRequest:
    path, headings = headed_route_from(message.route)
    step = RobotStep(
        step_kind_from(message.kind), path, headings, grasped_from(message.target), pose_from(message.to)
    )
    return StepRequest(step, map_snapshot_from(message.snapshot))


def step_kind_from(name: str) -> StepKind:
    try:
        return StepKind(name)
    except ValueError:
        raise InputError(f"{name!r} is not a kind of step") from None


def step_result_msg(result: StepResult, kind: Optional[StepKind] = None) -> msg.ExecuteStepResult:
    """Return the message for the result of a step of some `kind`, which is None for a goal that never ran."""
    error, message = result.error, msg.ExecuteStepResult(failure=failure_msg(Cause.NONE, ""))
    if error:
        general = _GENERAL_CAUSES[kind] if kind else Cause.DRIVE_FAILED
        message.failure = failure_msg(cause_of(error, general), str(error))
        message.cancelled_on = error.action if isinstance(error, ExternallyCancelled) else ""
        message.shutting_down = isinstance(error, ShuttingDown)
    if result.object_pose is not None:
        message.has_pose, message.pose = True, pose_msg(result.object_pose)
    return message


def step_result_from(message: msg.ExecuteStepResult) -> StepResult:
    return StepResult(_error_from(message), pose_from(message.pose) if message.has_pose else None)


def _error_from(message: msg.ExecuteStepResult) -> Optional[NamoError]:
    if message.cancelled_on:
        return ExternallyCancelled(message.cancelled_on)
    if message.shutting_down:
        return ShuttingDown()
    cause = cause_from(message.failure)
    return None if cause is Cause.NONE else step_error(cause, message.failure.reason)
