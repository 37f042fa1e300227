"""What the robot does, what the planner is asked, and what it answers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import (
    TYPE_CHECKING,
    ClassVar,
    FrozenSet,
    NamedTuple,
    Optional,
    Sequence,
    Tuple,
    Type,
    TypeVar,
    Union,
)

from namo_core.compat.renamed import formerly
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.grasp import HAUL, LIFT, PUSH, Grasp, GraspSet
from namo_core.values.snapshot import Snapshot, Task
from namo_core.values.trail import Place, headings_of, points_of, track_of

if TYPE_CHECKING:
    from namo_core.costmap.costmap import Costmap

A = TypeVar("A", bound="ManipulationAction")


@dataclass(frozen=True)
class Move:
    """Driving with an empty gripper. With a footprint, `headings` has the robot's yaw at each point of the path."""

    path: Path
    headings: Tuple[float, ...] = ()

    @classmethod
    def along(cls, trail: Sequence[Place]) -> Move:
        """Return the move through some points, or through some poses with their headings."""
        return cls(points_of(trail), headings_of(trail))

    @property
    def track(self) -> PosePath:
        """The path with its headings. It is empty if the move has none."""
        return track_of(self.path, self.headings)


@dataclass(frozen=True)
class ManipulationAction:
    """Moving one object with one skill. Each skill has a subclass.

    The robot's centre follows `path`, and the object ends at `to`. `grasp` is the index among the skill's grasps.
    `headings` has the robot's yaw at each point of the path if the skill prescribes it, or if this is the record of a
    robot with a footprint. Otherwise it is empty.
    """

    skill: ClassVar[str]

    object_id: str
    grasp: int
    to: Pose
    path: Path
    headings: Tuple[float, ...] = ()

    @classmethod
    def along(cls: Type[A], object_id: str, grasp: int, to: Pose, track: Sequence[Place]) -> A:
        """Return the action whose path and headings are those of the poses in `track`. Points give no headings."""
        return cls(object_id, grasp, to, points_of(track), headings_of(track))

    @property
    def skill_grasp(self) -> Grasp:
        """The skill and the grasp's index, as one value."""
        return Grasp(self.skill, self.grasp)

    @property
    def track(self) -> PosePath:
        """The path with its headings. It is empty if the action has none."""
        return track_of(self.path, self.headings)


class Carry(ManipulationAction):
    """Grasp an object at the start of `path`, and release it at the end so that it stands at `to`."""

    skill = LIFT


class Push(ManipulationAction):
    """One straight drive, from the start of `path` to its end, where the robot is against the object at `to`."""

    skill = PUSH


class Haul(ManipulationAction):
    """Hitch an object at the start of `path`, and move with it as one rigid body, facing `headings` at its points."""

    skill = HAUL


Action = Union[Move, ManipulationAction]

RUN_UP = 0.04
"""The gap, in metres, between the robot's bumper and the object before and after a push."""


@formerly("carry", "manipulation")
@dataclass(frozen=True)
class Relocation:
    """One step of a plan: drive along `approach` to the object, and then move it."""

    approach: Path
    manipulation: ManipulationAction


class LlmUsage(NamedTuple):
    calls: int = 0
    prompt_tokens: int = 0
    completion_tokens: int = 0

    def plus(self, other: LlmUsage) -> LlmUsage:
        return LlmUsage(*(mine + theirs for mine, theirs in zip(self, other)))


@dataclass(frozen=True)
class PlanRequest:
    """A question for the planner. It carries all that the answer depends on.

    `clearing_path` is the route to open, from the robot to the goal. If it is empty, the planner finds one.
    `open_m` is how many metres of that route to open. None means up to its frontier.
    `suffix` is what is left of the last plan. It is returned again if it still opens the route.
    `blacklisted_grasps` are those at which the robot has failed.
    `time_limit` is in seconds of wall time.
    `costmap` is the snapshot inflated for the task's robot. It saves a planner in the same process that work.
    `failed_objects` has the ids of the objects that the robot has given up in this run, for want of a plan. The planner
    searches for longer when it is asked about such an object again.
    `object_to_move` is the id of an object that must be moved somewhere else, whether or not that opens the route.
    """

    snapshot: Snapshot
    task: Task
    seed: int = 0
    clearing_path: Path = ()
    open_m: Optional[float] = None
    suffix: Tuple[ManipulationAction, ...] = ()
    blacklisted_grasps: GraspSet = frozenset()
    time_limit: Optional[float] = None
    costmap: Optional[Costmap] = field(default=None, compare=False, repr=False)
    failed_objects: FrozenSet[str] = frozenset()
    object_to_move: str = ""


@dataclass(frozen=True)
class Plan:
    """The planner's answer.

    `found` with no relocations means that the route is open already.
    If no plan was found, `cause` and `reason` say why.
    """

    found: bool
    relocations: Tuple[Relocation, ...] = ()
    reason: str = ""
    iterations: int = 0
    usage: LlmUsage = LlmUsage()
    cause: Cause = Cause.NONE
    invalid_plans: int = 0
    """How many plans and placements of a user's own method were rejected during the search."""
    invalid_answers: int = 0
    """How many of the guide's answers named no candidate."""
