"""The feedback of the three navigation actions."""

from __future__ import annotations

from typing import Any

from move_base_msgs.msg import MoveBaseFeedback
from namo_msgs.msg import NavigateToPoseFeedback

from namo_core.values.geometry import Path, Pose
from namo_core.values.result import Progress
from namo_decision.reporting import remaining_m
from namo_ros.messages.actions import with_fields_of
from namo_ros.messages.standard import stamped_msg


class Feedback:
    """Keeps the last decision of one run, and sends it in the type of each goal's action."""

    def __init__(self, frame: str) -> None:
        self._frame, self._message = frame, NavigateToPoseFeedback()
        self._route: Path = ()

    @property
    def mode(self) -> str:
        return str(self._message.mode)

    def drop_route(self) -> None:
        self._route = ()

    def update(self, progress: Progress) -> None:
        message = self._message
        message.mode, message.reason = progress.mode.value, progress.reason
        message.relocations, message.distance_m = progress.relocations, progress.distance_m
        self._route = progress.route or self._route

    def send(self, job: Any, step: str, pose: Pose) -> None:
        message, kind = self._message, job.server.feedback_type
        message.step, message.pose = step, stamped_msg(pose, self._frame)
        message.remaining_m = remaining_m(self._route, pose.point, job.goal.task.goal)
        job.feedback(kind(message.pose) if kind is MoveBaseFeedback else with_fields_of(message, kind))
