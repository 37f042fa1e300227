"""The object layer's entries."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Optional, Tuple

from namo_core.compat.renamed import formerly
from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grasp import LIFT

Range = Tuple[float, float]
Size = Tuple[float, float, float]
"""Length, width and height, in metres."""


@formerly("ways", "skills")
@dataclass(frozen=True)
class ObjectClass:
    """What all objects of one kind share. `outline` and `grasps` are in the object's frame.

    A grasp is where the robot's centre stands to lift or haul the object. A push needs none.
    A rectangle may have `ranges` of length, width and height: then each object gets a copy of the class with its
    own `measured_size` (see `sizes.py`).
    `cost` is the metres of driving that moving one is worth; None leaves that to the setting `relocation_cost`.
    """

    name: str
    outline: Outline
    grasps: Tuple[Point, ...] = ()
    movable: bool = True
    height: float = 0.25
    mass: float = 0.1
    skills: Tuple[str, ...] = (LIFT,)
    ranges: Optional[Tuple[Range, Range, Range]] = None
    cost: Optional[float] = None
    measured_size: Optional[Size] = None

    def is_same(self, other: ObjectClass) -> bool:
        """Return whether two classes have the same name and the same measured size."""
        return (self.name, self.measured_size) == (other.name, other.measured_size)

    @cached_property
    def extent(self) -> float:
        """How far the outline reaches from the object's origin, in metres."""
        return max(math.hypot(*corner) for corner in self.outline)


@dataclass(frozen=True)
class MapObject:
    """One object, at one pose.

    `stuck` is set once the robot has tried to move it, and it did not move. `forbidden` is set if it must not try.
    """

    id: str
    kind: ObjectClass
    pose: Pose
    stuck: bool = False
    forbidden: bool = False

    @property
    def movable(self) -> bool:
        return self.kind.movable and not self.stuck and not self.forbidden

    @cached_property
    def footprint(self) -> Outline:
        return tuple(map(self.pose.to_world, self.kind.outline))

    @cached_property
    def grasp_points(self) -> Tuple[Point, ...]:
        return tuple(map(self.pose.to_world, self.kind.grasps))

    def at(self, pose: Pose) -> MapObject:
        return MapObject(self.id, self.kind, pose, self.stuck, self.forbidden)

    def __hash__(self) -> int:
        return hash(self.pose)


class PushObservation(NamedTuple):
    """One observation of a pushed object.

    `pose` is in the robot's frame, and `advance` is how many metres the base has really driven since the push began.
    """

    time: float
    pose: Pose
    advance: float
