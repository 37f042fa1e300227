"""The progress and the result of a run."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Optional, Tuple

from namo_core.values.actions import Action, LlmUsage, Move, Relocation
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Point, path_length
from namo_core.values.narrow_place import NarrowPlace
from namo_core.values.snapshot import Snapshot
from namo_core.values.zones import LeftInZone


class Mode(Enum):
    """What the robot has decided to do next. These are the modes of the paper's Eq. 2."""

    NAVIGATE = "navigate"
    RELOCATE = "relocate"
    FAIL = "fail"


class Outcome(Enum):
    """How a run ended. INFEASIBLE means that the map proves that there is no route; GAVE_UP proves nothing."""

    REACHED = "reached"
    INFEASIBLE = "infeasible"
    GAVE_UP = "gave_up"
    CANCELLED = "cancelled"


@dataclass(frozen=True)
class Progress:
    """One decision, for feedback and pictures.

    The detour path goes round all objects, and the clearing path may go through them. A frontier is where a path enters
    unknown space. A path is empty if it does not exist or was not needed.
    """

    snapshot: Snapshot
    mode: Mode
    reason: str
    detour_path: Path = ()
    clearing_path: Path = ()
    detour_frontier: Optional[Point] = None
    clearing_frontier: Optional[Point] = None
    plan: Tuple[Relocation, ...] = ()
    relocations: int = 0
    distance_m: float = 0.0
    route: Path = ()
    """The route that the robot follows, or that it moves objects to open."""


@dataclass(frozen=True)
class RunResult:
    """How a run ended, and what the robot did.

    `planning_s` is the time spent on map updates, path searches, planning and waiting for the guide.
    """

    outcome: Outcome
    reason: str
    actions: Tuple[Action, ...]
    planning_s: float
    slowest_decision_s: float = 0.0
    usage: LlmUsage = LlmUsage()
    trace: Tuple[Tuple[float, float, float], ...] = ()
    """The robot's true centre over time, as t, x and y. Only a simulated run among people has it."""
    cause: Cause = Cause.NONE
    """Why the run did not reach its goal. `reason` says the same in a sentence."""
    left_in_zones: Tuple[LeftInZone, ...] = ()
    """The objects that the robot has had to leave in keep-clear zones, in this run or an earlier one."""
    narrow_place: Optional[NarrowPlace] = None
    """The gap or the corner that has kept the robot from its goal, if one has."""
    invalid_plans: int = 0
    """How many plans, placements and routes of a user's own method were rejected."""
    invalid_answers: int = 0
    """How many of the guide's answers named no candidate."""
    guide: str = ""
    """The name of the guide that was passed to `solve`. It is empty if the settings have named the guide."""

    @property
    def relocations(self) -> int:
        return sum(not isinstance(action, Move) for action in self.actions)

    @property
    def distance_m(self) -> float:
        return sum(path_length(action.path) for action in self.actions)
