"""Going on with a step after the operator has interrupted it."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Callable, Optional

from namo_core.errors import Stuck, Unavailable
from namo_core.skills.registry import skill_of
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose, rest_of, rest_of_track, wrap_angle
from namo_core.values.snapshot import Load, Snapshot
from namo_core.values.steps import RobotStep, StepKind
from namo_decision.failures import Failure
from namo_decision.remote.maps import RemoteMaps
from namo_decision.supervisor import LookAhead, StepEnd, StepSupervisor

_MOVED_M, _TURNED = 0.1, 0.2
"""What is further than so many metres or radians from where it had stopped has been moved by someone else."""


class StepResumer:
    """Runs steps on a supervisor. After an interruption it looks at a fresh map, and sends what is left of the step.

    So a pause is no failure, and a paused push or haul stays one relocation. If the step no longer fits the map, it
    raises a `Failure` with the cause `INTERRUPTED`, on which the loop decides anew.
    """

    def __init__(self, supervisor: StepSupervisor, maps: RemoteMaps, locate: Callable[[], Pose]) -> None:
        self._supervisor, self._maps, self._locate = supervisor, maps, locate
        self._stopped_at: Optional[Pose] = None
        self._is_aborted = False
        self.object_pose: Optional[Pose] = None
        """Where the last step's object stands, if the step has moved it and that is known."""

    def abort(self) -> None:
        """Interrupt the step, or else the next one, and do not go on with it. Any thread may call it."""
        self._is_aborted = True
        self._supervisor.interrupt()

    def stand_still(self) -> None:
        """Interrupt the step, wait until it has ended, and note where the robot stands."""
        self._supervisor.interrupt()
        self._supervisor.stop()
        with suppress(Unavailable):
            self._stopped_at = self._stopped_at or self._locate()

    def run(self, step: RobotStep, look_ahead: Optional[LookAhead] = None) -> StepEnd:
        """Run a step as the supervisor does, through any number of interruptions."""
        supervisor, self.object_pose = self._supervisor, None
        while True:
            while supervisor.is_interrupted:
                rest = self._rest_of(step, self.look())
                if rest is None:
                    return StepEnd.COMPLETE
                if look_ahead and not look_ahead.is_clear():
                    raise _cannot_go_on("something has come into the way")
                step = rest
            try:
                end = supervisor.run(step, look_ahead)
            except Stuck:
                if self.object_pose is None:
                    raise
                return StepEnd.COMPLETE  # The object did move before the pause, so it is only held up.
            finally:
                self.object_pose = supervisor.object_pose or self.object_pose
            if end is not StepEnd.INTERRUPTED:
                return end

    def look(self) -> Snapshot:
        """End an interruption, and return a map that is newer. Raises a `Failure` if no step should go on after it."""
        self._supervisor.stop()
        self._supervisor.clear_interrupt()
        snapshot = self._maps.snapshot()
        stopped_at, self._stopped_at = self._stopped_at, None
        if self._is_aborted:
            self._is_aborted = False
            raise _cannot_go_on("the operator has forbidden the object")
        if stopped_at is not None and _has_moved(stopped_at, snapshot.pose):
            raise _cannot_go_on("the robot has been moved")
        return snapshot

    def _rest_of(self, step: RobotStep, snapshot: Snapshot) -> Optional[RobotStep]:
        """Return what is left of a step, or None if it is done.

        A grasp or a release is not repeated here, since the loop must first check its floor for people again.
        """
        if step.kind is StepKind.DRIVE:
            return step._replace(path=rest_of(step.path, snapshot.pose.point))
        if step.kind is StepKind.FOLLOW:
            return RobotStep.following(rest_of_track(step.track, snapshot.pose))
        if step.target is None:  # A turn.
            return step
        if step.kind is StepKind.MANIPULATE:
            return self._rest_of_manipulation(step, step.target, snapshot)
        standing = snapshot.object_named(step.target.item.id)
        if step.kind is StepKind.GRASP and snapshot.load is not None:
            return None
        if step.kind is StepKind.RELEASE and snapshot.load is None and standing is not None:
            self.object_pose = standing.pose
            return None
        raise _cannot_go_on(f"the {step.name} was not finished")

    def _rest_of_manipulation(self, step: RobotStep, target: Load, snapshot: Snapshot) -> Optional[RobotStep]:
        (item, grasp), skill = target, skill_of(target.grasp)
        if skill.holds_load:
            if snapshot.load is None:
                raise _cannot_go_on(f"the robot no longer holds {item.id}")
            action = skill.action_type.along(
                item.id, grasp.index, step.to, rest_of_track(step.track, snapshot.pose)
            )
            return step._replace(path=action.path, headings=action.headings)
        seen = snapshot.object_named(item.id)
        if seen is None or _has_moved(self.object_pose or item.pose, seen.pose):
            raise _cannot_go_on(f"{item.id} has been moved")
        action = skill.action_type(item.id, grasp.index, step.to, step.path)
        if self.object_pose is not None and skill.is_complete(item, action, self.object_pose):
            return None
        return step._replace(target=Load(seen, grasp))


def _has_moved(before: Pose, after: Pose) -> bool:
    return (
        math.dist(before.point, after.point) > _MOVED_M or abs(wrap_angle(after.yaw - before.yaw)) > _TURNED
    )


def _cannot_go_on(reason: str) -> Failure:
    return Failure(Cause.INTERRUPTED, f"the interrupted step cannot go on, because {reason}")
