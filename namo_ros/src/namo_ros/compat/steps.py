"""The action `namo/step`, which `namo/execute_step` has replaced between NAMO's own nodes."""

from __future__ import annotations

from typing import Callable

from namo_msgs import msg

from namo_core.compat.basic_arm import text_of_error
from namo_core.compat.grasp_numbers import grasp_from_number
from namo_core.configuration.config import Config
from namo_core.errors import Unavailable
from namo_core.values.geometry import Pose
from namo_core.values.grasp import HAUL, PUSH, Grasp
from namo_core.values.snapshot import Load
from namo_core.values.steps import RobotStep, StepKind, StepRequest, StepResult
from namo_ros.compat.messages import load_from, snapshot_from, track_from
from namo_ros.messages.object_lists import Classes, classes_from, object_from
from namo_ros.messages.standard import path_from, pose_from, pose_msg
from namo_ros.messages.steps import step_kind_from
from namo_ros.server import Ending, RosJob, Server, Worker, status_of


def serve_earlier_step_action(config: Config, run: Callable[[RosJob], StepResult], worker: Worker) -> None:
    """Serve the action with `run`, which finds a `StepRequest` in each job."""
    Server(
        "namo/step",
        msg.StepAction,
        run,
        worker,
        admit=lambda goal: _request_from(goal, config.object_classes),
        encode=lambda _, result: _ending(result),
    )


def _request_from(goal: msg.StepGoal, known: Classes) -> StepRequest:
    snapshot, classes = snapshot_from(goal.snapshot, known), classes_from(goal.snapshot.classes, known)
    path, to = path_from(goal.path), pose_from(goal.to)
    if goal.kind == PUSH:
        target = Load(object_from(goal.load.object, classes), grasp_from_number(goal.load.grasp))
        step = RobotStep(StepKind.MANIPULATE, target=target, to=to)
    elif goal.kind == HAUL:
        hitched = snapshot.load and Load(snapshot.load.item, Grasp(HAUL, snapshot.load.grasp.index))
        step = RobotStep(
            StepKind.MANIPULATE, path, tuple(pose.yaw for pose in track_from(goal.path)), hitched
        )
    else:
        step = RobotStep(step_kind_from(goal.kind), path, target=load_from(goal.load, classes), to=to)
    return StepRequest(step, snapshot)


def _ending(result: StepResult) -> Ending:
    error = result.error
    message = msg.StepResult(pose_msg(result.object_pose or Pose(0, 0)), isinstance(error, Unavailable))
    return Ending(status_of(error), message, text_of_error(error) if error else "")
