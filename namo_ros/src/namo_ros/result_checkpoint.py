"""What the robot has done for the running goal, on disk, so that it survives the death of the decision node."""

from __future__ import annotations

import io
import threading
from dataclasses import replace
from typing import Optional

import genpy
from namo_msgs.msg import GoalResult

from namo_core.values.cause import Cause
from namo_core.values.result import Outcome, RunResult
from namo_ros.messages.actions import goal_result_from, goal_result_msg
from namo_ros.state_file import StateFile


class ResultCheckpoint:
    """The result of the newest goal, as far as it has got. Another node passes the decision node's name as `owner`."""

    def __init__(self, owner: Optional[str] = None) -> None:
        self._file, self._lock = StateFile("result", owner), threading.Lock()

    def write(self, goal_id: str, result: RunResult, has_ended: bool) -> None:
        """Store a result. That of a goal under way gets no outcome, and its reason only says what the robot holds."""
        message, data = goal_result_msg(goal_id, result), io.BytesIO()
        if not has_ended:
            message.outcome = ""
        message.serialize(data)
        with self._lock:
            self._file.write(data.getvalue())

    def read(self) -> Optional[GoalResult]:
        """Return what was last written, or None if there is nothing that can be read."""
        try:
            data = self._file.read()
            return GoalResult().deserialize(data) if data else None
        except (OSError, genpy.DeserializationError):
            return None

    def result_after_crash(self, outcome: Outcome, cause: Cause, reason: str, goal_id: str) -> RunResult:
        """Return what was done for a goal that the decision node could not end."""
        saved = self.read()
        if saved is None or saved.goal_id != goal_id:
            return RunResult(outcome, f"{reason}; its actions so far were not saved", (), 0.0, cause=cause)
        if not saved.outcome:
            reason += saved.failure.reason
        saved.outcome = outcome.value
        return replace(goal_result_from(saved), reason=reason, cause=cause)
