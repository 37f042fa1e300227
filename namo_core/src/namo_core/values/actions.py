"""What the robot does, what the planner is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Optional, Sequence, Tuple, Union

from namo_core.values.geometry import Path, Pose, Track
from namo_core.values.snapshot import Snapshot, Task

if TYPE_CHECKING:
    from namo_core.floor.free_space import FreeSpace


@dataclass(frozen=True)
class Move:
    """Driving with an empty gripper."""

    path: Path


@dataclass(frozen=True)
class Carry:
    """Grasp an object at the start of `path`, and release it at the end so that it stands at `to`."""

    object_id: str
    grasp: int
    to: Pose
    path: Path


@dataclass(frozen=True)
class Push:
    """One straight drive, from the start of `path` to its end, where the robot is against the object at `to`."""

    object_id: str
    grasp: int
    to: Pose
    path: Path


@dataclass(frozen=True)
class Haul:
    """Hitch an object at the start of `path`, and move with it as one rigid body, facing `headings` at its points."""

    object_id: str
    grasp: int
    to: Pose
    path: Path
    headings: Tuple[float, ...]

    @classmethod
    def along(cls, object_id: str, grasp: int, to: Pose, track: Sequence[Pose]) -> Haul:
        return cls(
            object_id, grasp, to, tuple(pose.point for pose in track), tuple(pose.yaw for pose in track)
        )

    @property
    def track(self) -> Track:
        return tuple(Pose(*point, heading) for point, heading in zip(self.path, self.headings))


Shift = Union[Carry, Push, Haul]
"""An action that moves an object."""
Action = Union[Move, Shift]

RUN_UP = 0.04
"""The gap, in metres, between the robot's disc and the object before and after a push."""

GRASPS_PER_WAY = 1000
FIRST_SIDE, FIRST_HITCH = GRASPS_PER_WAY, 2 * GRASPS_PER_WAY
"""A grasp's number says how the object is moved: from 0 it is lifted, then pushed by a side, then hauled."""


@dataclass(frozen=True)
class Relocation:
    """One step of a plan: drive to the grasp point, then move the object."""

    approach: Path
    carry: Shift


class LlmUsage(NamedTuple):
    calls: int = 0
    prompt_tokens: int = 0
    completion_tokens: int = 0

    def plus(self, other: LlmUsage) -> LlmUsage:
        return LlmUsage(*(mine + theirs for mine, theirs in zip(self, other)))


@dataclass(frozen=True)
class PlanRequest:
    """A question for the planner. It carries all that the answer depends on.

    `clearing_path` is the way to open, from the robot to the goal; left empty, the planner finds one.
    `open_m` is how many metres of it to open; None means up to its frontier. `suffix` is what is left of
    the last plan, and is returned again if it still does the job. `avoid` lists (object id, grasp) pairs
    that the robot has failed at. `time_limit` is in seconds of wall time. `space` is the snapshot inflated for
    the task's robot, if the caller has that: it saves a planner in the same process the work.
    """

    snapshot: Snapshot
    task: Task
    seed: int = 0
    clearing_path: Path = ()
    open_m: Optional[float] = None
    suffix: Tuple[Shift, ...] = ()
    avoid: Tuple[Tuple[str, int], ...] = ()
    time_limit: Optional[float] = None
    space: Optional[FreeSpace] = field(default=None, compare=False, repr=False)


@dataclass(frozen=True)
class Plan:
    """The planner's answer. `found` with no relocations means that the way is open already."""

    found: bool
    relocations: Tuple[Relocation, ...] = ()
    reason: str = ""
    iterations: int = 0
    usage: LlmUsage = LlmUsage()
