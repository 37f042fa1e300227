"""Everything that the decision and the planner may know."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, Optional, Sequence, Tuple

from namo_core.compat.renamed import formerly
from namo_core.values.geometry import Outline, Point, Pose, distance_to_segment
from namo_core.values.grasp import BUILT_IN_SKILLS, Grasp
from namo_core.values.grid import Grid, Mask, Occupancy
from namo_core.values.objects import MapObject


@formerly("ways", "skills")
@dataclass(frozen=True)
class Robot:
    """A robot that moves objects with some `skills`. Units are metres, seconds, radians and kilograms.

    `fov` is the angle about its heading in which it detects objects. `margin` is how far it may be from where it
    believes that it is; it keeps that much more room wherever it can. `payload` is the most that it can lift.

    The robot is round unless it has a `footprint`: its outline in its own frame, about whose origin it turns. `padding`
    is then added all round that outline, and `radius` is set to that of the outer disc, which holds both.
    """

    radius: float = 0.3
    speed: float = 0.1
    fov: float = math.tau
    gripper_width: float = 0.08
    margin: float = 0.0
    skills: Tuple[str, ...] = BUILT_IN_SKILLS
    payload: float = 0.5
    holonomic: bool = False
    footprint: Outline = ()
    padding: float = 0.0

    def __post_init__(self) -> None:
        if self.footprint:
            corners = tuple(Point(*corner) for corner in self.footprint)
            object.__setattr__(self, "footprint", corners)
            object.__setattr__(self, "radius", max(math.hypot(*each) for each in corners) + self.padding)

    @property
    def inner_radius(self) -> float:
        """The radius of the inner disc, which is the largest about the origin that the robot covers."""
        if not self.footprint:
            return self.radius
        edges = zip(self.footprint, self.footprint[1:] + self.footprint[:1])
        return min(distance_to_segment(Point(0, 0), *edge) for edge in edges) + self.padding

    @property
    def bumper(self) -> float:
        """How far the robot reaches ahead of its origin."""
        return max(x for x, _ in self.footprint) + self.padding if self.footprint else self.radius

    @property
    def width(self) -> float:
        """The robot's extent from left to right."""
        if not self.footprint:
            return 2 * self.radius
        sides = [y for _, y in self.footprint]
        return max(sides) - min(sides) + 2 * self.padding

    def grown(self, margin: float) -> Robot:
        """Return the robot to plan for, with `margin` metres added all round."""
        padding = self.padding + margin if self.footprint else 0.0
        return replace(self, radius=self.radius + margin, margin=margin, padding=padding)

    def shrunk(self, metres: float) -> Robot:
        """Return a robot that is smaller all round, to test a noisy map with. It keeps half of its inner disc."""
        return replace(self.grown(-min(metres, self.inner_radius / 2)), margin=self.margin)

    def as_disc(self, radius: float) -> Robot:
        """Return a round robot that is otherwise the same."""
        return replace(self, radius=radius, footprint=(), padding=0.0)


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
    - `subdivision` is the number of parts into which the side of each mapped cell has been split for planning.
    """

    grid: Grid
    occupancy: Occupancy
    objects: Tuple[MapObject, ...]
    pose: Pose
    load: Optional[Load] = None
    stale: Optional[Mask] = None
    unconfirmed: Tuple[Point, ...] = ()
    subdivision: int = 1

    def __post_init__(self) -> None:
        if self.occupancy.shape != self.grid.shape:
            raise ValueError(f"occupancy is {self.occupancy.shape}, but the grid is {self.grid.shape}")
        self.occupancy.setflags(write=False)

    def object_named(self, object_id: str) -> Optional[MapObject]:
        """Return the object on the floor that has an id, or None."""
        return next((item for item in self.objects if item.id == object_id), None)
