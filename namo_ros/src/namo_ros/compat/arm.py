"""The basic interface to an arm or hitch: the actions `grasp` and `release`, and the topic `state`."""

from __future__ import annotations

from typing import Optional

import rospy
from namo_msgs import msg

from namo_core.compat.basic_arm import error_from_text, text_of_error
from namo_core.compat.grasp_numbers import held_grasp
from namo_core.errors import NamoError, StepFailed
from namo_core.runtime.action_client import Reply
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Load
from namo_ros.compat.messages import load_from, load_msg
from namo_ros.messages.arm import LoadState
from namo_ros.messages.object_lists import Classes, class_msg, classes_from, object_from, object_msg
from namo_ros.messages.standard import pose_msg


class BasicArmInterface:
    """The object's class implies the skill, and the first word of the status text tells a stuck object."""

    grasp_name, grasp_type = "grasp", msg.GraspAction
    release_name, release_type = "release", msg.ReleaseAction
    state_name, state_type = "state", msg.ArmState

    def grasp_goal_msg(self, header: rospy.Header, target: Load) -> msg.GraspGoal:
        return msg.GraspGoal(header, object_msg(target.item), class_msg(target.item.kind), target.grasp.index)

    def grasp_goal_from(self, goal: msg.GraspGoal, classes: Classes) -> Load:
        described = [goal.object_class] if goal.object_class.name else []
        item = object_from(goal.object, classes_from(described, classes))
        return Load(item, held_grasp(item.kind, goal.grasp))

    def release_goal_msg(self, header: rospy.Header, load: Load, to: Pose) -> msg.ReleaseGoal:
        return msg.ReleaseGoal(header, load_msg(load), class_msg(load.item.kind), pose_msg(to))

    def grasp_result_msg(self, error: Optional[NamoError]) -> msg.GraspResult:
        return msg.GraspResult()

    def release_result_msg(self, pose: Pose, error: Optional[NamoError]) -> msg.ReleaseResult:
        return msg.ReleaseResult(pose_msg(pose))

    def status_text(self, error: NamoError) -> str:
        return text_of_error(error)

    def error_from(self, reply: Reply) -> StepFailed:
        return error_from_text(reply.text or "the arm failed, and gave no cause")

    def state_msg(self, header: rospy.Header, state: LoadState) -> msg.ArmState:
        load, placed = state
        return msg.ArmState(header, load_msg(load), object_msg(placed) if placed else msg.Object())

    def state_from(self, message: msg.ArmState, classes: Classes) -> LoadState:
        placed = object_from(message.placed, classes) if message.placed.id else None
        return load_from(message.load, classes), placed
