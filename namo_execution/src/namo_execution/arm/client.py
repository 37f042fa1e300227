"""Asking the robot's arm or hitch for a grasp or a release."""

from __future__ import annotations

from typing import Any, Callable

from namo_core.errors import ExternallyCancelled, StepFailed
from namo_core.runtime.action_client import ActionClient, Check, GoalState, Reply
from namo_core.runtime.clock import Clock, Deadline
from namo_core.values.geometry import Pose
from namo_core.values.snapshot import Load


class ArmClient:
    """Calls the arm's two actions, each of which may take `timeout` seconds.

    The goal of `grasp` is a Load, and that of `release` a Load and a pose. `pose_from` reads the real pose from
    the result of a release. `error_from` returns the error of a goal that has not succeeded.
    """

    def __init__(
        self,
        grasp: ActionClient,
        release: ActionClient,
        error_from: Callable[[Reply], StepFailed],
        pose_from: Callable[[Any], Pose],
        clock: Clock,
        timeout: float,
    ) -> None:
        self._grasp, self._release, self._error_from = grasp, release, error_from
        self._pose_from = pose_from
        self._clock, self._timeout = clock, timeout
        self.held_id = ""
        """The id of the object that the arm last reported as its load, or empty."""

    def grasp(self, target: Load, check: Check) -> None:
        self._call(self._grasp, target, check)

    def release(self, load: Load, to: Pose, check: Check) -> Pose:
        """Put a load down at `to`, and return where it really stands."""
        return self._pose_from(self._call(self._release, (load, to), check))

    def _call(self, action: ActionClient, goal: object, check: Check) -> Any:
        action.connect(check)
        deadline = Deadline(self._clock, self._timeout)

        def check_in_time() -> None:
            check()
            if deadline.passed():
                raise StepFailed(f"the arm did not finish within {self._timeout:g} s")

        action.send(goal)
        reply = action.wait(check_in_time)
        if reply.state is GoalState.WITHDRAWN:
            raise ExternallyCancelled(action.name)
        if reply.state is not GoalState.SUCCEEDED:
            raise self._error_from(reply)
        return reply.result
