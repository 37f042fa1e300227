"""Everything that the decision and the planner may know."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Optional, Sequence, Tuple

from namo_core.compat.renamed import formerly
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grasp import BUILT_IN_SKILLS, Grasp
from namo_core.values.grid import Grid, Mask, Occupancy
from namo_core.values.objects import MapObject


@formerly("ways", "skills")
@dataclass(frozen=True)
class Robot:
    """A disc that moves objects in some `skills`. `fov` is the angle, about its heading, in which it can tell objects.

    `margin` is how far it may be from where it believes. It keeps that much more room wherever it can.
    """

    radius: float = 0.3
    speed: float = 0.1
    fov: float = math.tau
    gripper_width: float = 0.08
    margin: float = 0.0
    skills: Tuple[str, ...] = BUILT_IN_SKILLS
    payload: float = 0.5
    holonomic: bool = False

    def grown(self, margin: float) -> Robot:
        """The disc to plan for, with so much of the margin in its radius."""
        return replace(self, radius=self.radius + margin, margin=margin)


@dataclass(frozen=True)
class Goal:
    """Reached when the robot's centre is in the disc."""

    center: Point
    radius: float = 0.25

    def contains(self, point: Sequence[float]) -> bool:
        return math.dist(point[:2], self.center) <= self.radius


@dataclass(frozen=True)
class Task:
    """Who goes where. No object is put down in a `keep_clear` zone."""

    robot: Robot
    goal: Goal
    keep_clear: Tuple[Outline, ...] = ()


class Load(NamedTuple):
    """The object in the gripper or on the hitch, at the pose where it was picked up, and the grasp used."""

    item: MapObject
    grasp: Grasp


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The map at one instant.

    `occupancy` holds fixed obstacles only: FREE, OCCUPIED or UNKNOWN for each cell of `grid`. The floor
    under a known object is FREE, and the cells of an object seen only in part are best left UNKNOWN.
    The snapshot takes the array over and makes it read-only. `objects` leaves out the `load`.
    `stale` marks the occupied cells that have not been seen since a jump of the pose, or a `doubt`:
    they prove nothing. `unconfirmed` are the centres of the unknown cells in which something stands that may be
    an object.
    """

    grid: Grid
    occupancy: Occupancy
    objects: Tuple[MapObject, ...]
    pose: Pose
    load: Optional[Load] = None
    stale: Optional[Mask] = None
    unconfirmed: Tuple[Point, ...] = ()

    def __post_init__(self) -> None:
        if self.occupancy.shape != self.grid.shape:
            raise ValueError(f"occupancy is {self.occupancy.shape}, but the grid is {self.grid.shape}")
        self.occupancy.setflags(write=False)

    def object_named(self, object_id: str) -> Optional[MapObject]:
        """Return the object on the floor that has an id, or None."""
        return next((item for item in self.objects if item.id == object_id), None)
