"""What a user's own solver or placer is given, and what it answers. This is stable API; see docs/own-method.md."""

from __future__ import annotations

from dataclasses import dataclass, field
from random import Random
from typing import Optional, Protocol, Sequence, Tuple

from namo_core.values.geometry import Path, Point, PosePath
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot, Task

__all__ = ["Placement", "PlanningState"]


@dataclass(frozen=True)
class Placement:
    """One relocation without its paths: an object, and where it goes. A plan is a list of these."""

    object_id: str
    to: Sequence[float]
    """The object's new pose (x, y, yaw) in metres and radians, or (x, y) to keep its yaw."""
    skill: Optional[str] = None
    """If it is None, any skill may be used."""
    grasp: Optional[int] = None
    """The index among the skill's grasps. If it is None, any grasp may be used."""
    track: PosePath = field(default=(), repr=False)
    """The robot's poses (x, y, yaw) from the grasp point on. Only a haul needs them."""


class PlanningState(Protocol):
    """The map after the relocations that a search has imagined so far. It never changes."""

    @property
    def snapshot(self) -> Snapshot:
        """The `grid`, its `occupancy`, the `objects` and the robot's `pose`."""

    @property
    def task(self) -> Task:
        """The `robot` and the `goal`."""

    @property
    def clearing_path(self) -> Path:
        """The route through objects that the decision rule has chosen."""

    @property
    def target(self) -> Point:
        """The point of that route to which the plan must give access."""

    @property
    def blockers(self) -> Tuple[MapObject, ...]:
        """The objects that stand on the route before the target, in order."""

    @property
    def candidates(self) -> Tuple[MapObject, ...]:
        """The objects that the robot can drive to and begin to move."""

    @property
    def is_solved(self) -> bool:
        """Whether a plan may end here, because the robot can drive to the target."""

    @property
    def rng(self) -> Random:
        """The search's seeded generator."""

    def after(self, placement: Placement) -> Optional[PlanningState]:
        """Return the state that a relocation leads to, or None if the robot cannot carry it out."""

    def sample(self, item: MapObject) -> Optional[Placement]:
        """Draw one random placement for an object, as the paper does. Return None if the draw is not feasible."""

    def ask_guide(self) -> Optional[MapObject]:
        """Return the candidate that the guide recommends, or None. The guide is asked once for each state."""

    def take_iteration(self) -> bool:
        """Count one iteration and return True, or return False if the search's iterations or time are used up."""
