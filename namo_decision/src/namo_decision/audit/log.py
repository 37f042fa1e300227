"""What the rest of NAMO tells the audit log."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any, Callable, Dict, NamedTuple, Optional

from namo_core.configuration.sections import Audit
from namo_core.values.cause import Cause
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject
from namo_core.values.result import RunResult
from namo_core.values.snapshot import Goal, Snapshot
from namo_decision.audit import entries
from namo_decision.audit.entries import Answer, RelocationStatus
from namo_decision.audit.rotating_file import RotatingFile
from namo_decision.audit.writer import AuditWriter

_AS_PLANNED_M = 0.1
"""A relocation is done if its object ends within this distance of the planned place."""
_NOT_MOVED_M = 0.005


class _Relocation(NamedTuple):
    item: MapObject
    """The object where it stood before."""
    skill: str
    planned: Optional[Pose]

    def as_keys(self) -> Dict[str, Any]:
        item = self.item
        return {
            "object": item.id,
            "class": item.kind.name,
            "skill": self.skill,
            "from": item.pose,
            "planned": self.planned,
            "outline": item.kind.outline,
        }

    def status_at(self, to: Optional[Pose], is_complete: bool) -> RelocationStatus:
        if to is None:
            return RelocationStatus.LOST
        origin = self.item.pose
        turn_m = self.item.kind.extent * abs(wrap_angle(to.yaw - origin.yaw))
        if math.dist(to.point, origin.point) + turn_m < _NOT_MOVED_M:
            return RelocationStatus.NOT_MOVED
        if is_complete or (self.planned and math.dist(to.point, self.planned.point) <= _AS_PLANNED_M):
            return RelocationStatus.DONE
        return RelocationStatus.CUT_SHORT


class AuditLog:
    """The audit log of one robot, over all its goals. With no writer it keeps nothing.

    No method raises if the file cannot be written. Any thread may log a refusal and the operator's actions.
    """

    def __init__(self, writer: Optional[AuditWriter] = None) -> None:
        self._writer = writer
        self._goal_id: Optional[str] = None
        self._relocation: Optional[_Relocation] = None
        """The relocation that has begun and not ended. It outlasts a goal that ends with the load held."""

    @classmethod
    def open(
        cls, settings: Audit, clock: Callable[[], float], source: str, frame: str, folder: Path = Path()
    ) -> AuditLog:
        """Return the log that the settings describe, with its first entry. A relative path starts at `folder`."""
        if not settings.path:
            return cls()
        path = folder / os.path.expanduser(settings.path)
        log = cls(AuditWriter(RotatingFile(path, settings.max_bytes, settings.backups), clock))
        log._write(entries.Started(source=source, frame=frame))
        return log

    @property
    def problem(self) -> str:
        """Why the log cannot be written, or an empty string."""
        return self._writer.problem if self._writer else ""

    def flush(self) -> None:
        """Write what could not be written before, and sync the file. Call it now and then, from another thread."""
        if self._writer:
            self._writer.flush()

    # Goals.

    def goal_started(self, goal_id: str, goal: Goal) -> None:
        self._goal_id = goal_id
        self._write(entries.GoalStarted(center=goal.center, radius=goal.radius))

    def goal_ended(self, goal_id: str, result: RunResult) -> None:
        """Log a goal's outcome. The goal may never have started, or have started before a restart."""
        entry = entries.GoalEnded(
            outcome=result.outcome.value,
            cause=result.cause.value,
            reason=result.reason,
            relocations=result.relocations,
            distance_m=result.distance_m,
        )
        self._write(entry, goal_id)
        if goal_id == self._goal_id:
            self._goal_id = None

    def goal_refused(self, goal_id: str, reason: str) -> None:
        cause = Cause.INVALID_REQUEST.value
        entry = entries.GoalEnded(
            outcome=entries.REFUSED, cause=cause, reason=reason, relocations=0, distance_m=0.0
        )
        self._write(entry, goal_id)

    # Relocations.

    def relocation_started(self, item: MapObject, skill: str, planned: Optional[Pose]) -> None:
        """Log that the robot is about to touch an object, or to take the one that it holds to another place."""
        relocation = _Relocation(item, skill, planned)
        if relocation != self._relocation:
            self._relocation = relocation
            self._write(entries.RelocationStarted(**relocation.as_keys()))

    def relocation_ended(self, to: Optional[Pose], is_complete: bool = False) -> None:
        """Log where the object of the open relocation stands, if there is one. None says that it is lost.

        `is_complete` says that it has gone as far as planned or further, as a push through a doorway may.
        """
        relocation, self._relocation = self._relocation, None
        if relocation is not None:
            status = relocation.status_at(to, is_complete)
            self._write(entries.RelocationEnded(**relocation.as_keys(), to=to, status=status))

    def relocation_interrupted(self, at: Optional[Pose]) -> None:
        """Log that the robot stops work, if a relocation is open. `at` is where its object is, if that is known."""
        if self._relocation is not None:
            status = RelocationStatus.INTERRUPTED
            self._write(entries.RelocationEnded(**self._relocation.as_keys(), to=at, status=status))

    def follow_gripper(self, snapshot: Snapshot) -> None:
        """Bring the log in step with a load that was taken or let go unnoticed, as between two goals."""
        relocation, load = self._relocation, snapshot.load
        if relocation is not None and (load is None or load.item.id != relocation.item.id):
            item = snapshot.object_named(relocation.item.id)
            self.relocation_ended(item.pose if item else None)
        if load is not None and self._relocation is None:
            self.relocation_started(load.item, load.grasp.skill, None)

    # The operator's actions.

    def approval(self, item: MapObject, skill: str, planned: Pose, answer: Answer) -> None:
        """Log the answer to the question whether the robot may move an object to a pose."""
        self._write(entries.Approval(**_Relocation(item, skill, planned).as_keys(), answer=answer))

    def paused(self) -> None:
        self._write(entries.Paused())

    def resumed(self) -> None:
        self._write(entries.Resumed())

    def forbidden(self, object_id: str) -> None:
        self._write(entries.Forbidden(object=object_id))

    def allowed(self, object_id: str) -> None:
        self._write(entries.Allowed(object=object_id))

    def _write(self, entry: entries.Entry, goal_id: Optional[str] = None) -> None:
        if self._writer:
            self._writer.write(entry, self._goal_id if goal_id is None else goal_id)
