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
    """A round robot that moves objects with some `skills`. Units are metres, seconds, radians and kilograms.

    `fov` is the angle about its heading in which it detects objects. `margin` is how far it may be from where it
    believes that it is; it keeps that much more room wherever it can. `payload` is the most that it can lift.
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
        """Return the robot to plan for, with `margin` metres added to its radius."""
        return replace(self, radius=self.radius + margin, margin=margin)


@dataclass(frozen=True)
class Goal:
    """A disc, which is reached when the robot's centre is in it."""

    center: Point
    radius: float = 0.25

    def contains(self, point: Sequence[float]) -> bool:
        return math.dist(point[:2], self.center) <= self.radius


@dataclass(frozen=True)
class Task:
    """A robot and its goal. No object is put down in one of the `keep_clear` areas.

    With `move_nothing`, the robot takes only routes that are open already.
    """

    robot: Robot
    goal: Goal
    keep_clear: Tuple[Outline, ...] = ()
    move_nothing: bool = False


class Load(NamedTuple):
    """The object in the gripper or on the hitch, at the pose where it was picked up, and the grasp used."""

    item: MapObject
    grasp: Grasp


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The map at one instant. It takes over the array `occupancy`, and makes it read-only.

    - `occupancy` holds fixed obstacles only: FREE, OCCUPIED or UNKNOWN for each cell of `grid`. The floor under a known
      object is FREE, and the cells of an object seen only in part are best left UNKNOWN.
    - `objects` are those on the floor, so they leave out the `load`.
    - `pose` is the robot's.
    - `stale` marks the occupied cells that have not been seen since the pose jumped, or since they were marked as stale
      on request. They do not prove that a goal is unreachable.
    - `unconfirmed` has the centres of the unknown cells in which something stands that may be an object.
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
