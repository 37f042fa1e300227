"""The messages between NAMO and an arm or hitch."""

from __future__ import annotations

from typing import Any, Optional, Protocol, Tuple

import rospy
from namo_msgs import msg

from namo_core.errors import InputError, NamoError, StepFailed, Stuck
from namo_core.runtime.action_client import Reply
from namo_core.values.cause import Cause
from namo_core.values.error_causes import cause_of
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_ros.messages.actions import cause_from, failure_msg
from namo_ros.messages.object_lists import Classes
from namo_ros.messages.snapshots import grasped_from, grasped_msg, map_object_from, map_object_msg
from namo_ros.messages.standard import pose_msg

LoadState = Tuple[Optional[Load], Optional[MapObject]]
"""What the arm holds, and where its last load stands if that is known."""


class ArmInterface(Protocol):
    """The names, types and conversions of one interface. The names lie under the parameter `topics/arm`."""

    grasp_name: str
    release_name: str
    state_name: str
    grasp_type: Any
    release_type: Any
    state_type: Any

    def grasp_goal_msg(self, header: rospy.Header, target: Load) -> Any: ...

    def grasp_goal_from(self, goal: Any, classes: Classes) -> Load: ...

    def release_goal_msg(self, header: rospy.Header, load: Load, to: Pose) -> Any: ...

    def grasp_result_msg(self, error: Optional[NamoError]) -> Any: ...

    def release_result_msg(self, pose: Pose, error: Optional[NamoError]) -> Any: ...

    def status_text(self, error: NamoError) -> str: ...

    def error_from(self, reply: Reply) -> StepFailed:
        """Return the error of a goal that has not succeeded."""

    def state_msg(self, header: rospy.Header, state: LoadState) -> Any: ...

    def state_from(self, message: Any, classes: Classes) -> LoadState: ...


class TypedArmInterface:
    """Goals name the skill, and results the cause of a failure."""

    grasp_name, grasp_type = "grasp_object", msg.GraspObjectAction
    release_name, release_type = "release_object", msg.ReleaseObjectAction
    state_name, state_type = "load_state", msg.LoadState

    def grasp_goal_msg(self, header: rospy.Header, target: Load) -> msg.GraspObjectGoal:
        return msg.GraspObjectGoal(header, grasped_msg(target))

    def grasp_goal_from(self, goal: msg.GraspObjectGoal, classes: Classes) -> Load:
        target = grasped_from(goal.target)
        if target is None:
            raise InputError("the goal names no object")
        return target

    def release_goal_msg(self, header: rospy.Header, load: Load, to: Pose) -> msg.ReleaseObjectGoal:
        return msg.ReleaseObjectGoal(header, grasped_msg(load), pose_msg(to))

    def grasp_result_msg(self, error: Optional[NamoError]) -> msg.GraspObjectResult:
        return msg.GraspObjectResult(_failure_msg(error, Cause.GRASP_FAILED))

    def release_result_msg(self, pose: Pose, error: Optional[NamoError]) -> msg.ReleaseObjectResult:
        return msg.ReleaseObjectResult(pose_msg(pose), _failure_msg(error, Cause.RELEASE_FAILED))

    def status_text(self, error: NamoError) -> str:
        return str(error)

    def error_from(self, reply: Reply) -> StepFailed:
        """Return Stuck for the cause `object_stuck`. After any other failure of the arm, the robot may try again."""
        failure = reply.result.failure if reply.result else msg.Failure()
        kind = Stuck if cause_from(failure) is Cause.OBJECT_STUCK else StepFailed
        return kind(failure.reason or reply.text or "the arm failed, and gave no reason")

    def state_msg(self, header: rospy.Header, state: LoadState) -> msg.LoadState:
        load, placed = state
        return msg.LoadState(header, grasped_msg(load), map_object_msg(placed) if placed else msg.MapObject())

    def state_from(self, message: msg.LoadState, classes: Classes) -> LoadState:
        return grasped_from(message.load), map_object_from(message.placed) if message.placed.id else None


def _failure_msg(error: Optional[NamoError], general: Cause) -> msg.Failure:
    return failure_msg(cause_of(error, general), str(error)) if error else failure_msg(Cause.NONE, "")
