"""What the decision node asks of the execution node, and what it answers."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple, Optional, Tuple

from namo_core.errors import NamoError
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.snapshot import Load, Snapshot


class StepKind(Enum):
    DRIVE = "drive"
    FOLLOW = "follow"
    """Pass exactly through some poses, by turns on the spot and straight drives, forwards or backwards."""
    TURN = "turn"
    GRASP = "grasp"
    RELEASE = "release"
    MANIPULATE = "manipulate"
    """Move an object along the floor, with the controller of the grasp's skill."""


class RobotStep(NamedTuple):
    """One step. Poses are in the map frame.

    A drive goes along `path`, a follow along `track`, and a turn ends at the yaw of `to`. The other kinds are about the
    object and the grasp in `target`, and `to` is where that object is to stand. `headings` has one for each point.
    """

    kind: StepKind
    path: Path = ()
    headings: Tuple[float, ...] = ()
    target: Optional[Load] = None
    to: Pose = Pose(0, 0)

    @classmethod
    def following(cls, track: PosePath) -> RobotStep:
        return cls(StepKind.FOLLOW, tuple(pose.point for pose in track), tuple(pose.yaw for pose in track))

    @property
    def is_travel(self) -> bool:
        """Whether the step takes the robot from one place to another, with at most a lifted load."""
        return self.kind in (StepKind.DRIVE, StepKind.FOLLOW)

    @property
    def track(self) -> PosePath:
        """The path with its headings. It is empty if the step has none."""
        return tuple(Pose(*point, heading) for point, heading in zip(self.path, self.headings))

    @property
    def name(self) -> str:
        """The step's name in feedback and diagnostics: its kind, or for a manipulation its skill."""
        if self.kind is StepKind.MANIPULATE and self.target:
            return self.target.grasp.skill
        return self.kind.value


class StepRequest(NamedTuple):
    """A step, and the map as it was when the step was sent."""

    step: RobotStep
    snapshot: Snapshot


class StepResult(NamedTuple):
    """How a step ended. `object_pose` is where its object really stands, if that is known, also after an error."""

    error: Optional[NamoError] = None
    object_pose: Optional[Pose] = None
