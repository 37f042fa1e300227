"""A scenario: the true world and the task in it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, NamedTuple, Optional, Tuple

from namo_core.values.geometry import Outline, Point, Pose
from namo_core.values.grid import Grid
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Goal, Task
from namo_core.values.zones import NO_ZONES, Zones
from namo_sim.world.people import Person


class FixedObstacle(NamedTuple):
    label: str
    outline: Outline


@dataclass(frozen=True)
class Sensor:
    """The robot's sensor. `range` is in metres. Its field of view is `Robot.fov`."""

    range: float
    objects_occlude: bool = False


class Change(NamedTuple):
    """Someone puts one of the scenario's objects at `pose`, or takes it away if that is None."""

    item: MapObject
    pose: Optional[Pose]

    @property
    def placed(self) -> Optional[MapObject]:
        """The object at its new pose, or None if it is taken away."""
        return None if self.pose is None else self.item.at(self.pose)


class DayGoal(NamedTuple):
    """One of several goals, and what people do just before it is sent."""

    goal: Goal
    changes: Tuple[Change, ...] = ()


@dataclass(frozen=True)
class Scenario:
    """The true world, and the robot's task in it.

    `grid` covers the workspace. If the file names a `map`, the cells that are not free are rectangles in `fixed`.
    `h_min` is the fewest relocations with which the goal can be reached, if that is known.
    """

    name: str
    grid: Grid
    task: Task
    start: Pose
    sensor: Sensor
    classes: Mapping[str, ObjectClass]
    fixed: Tuple[FixedObstacle, ...] = ()
    objects: Tuple[MapObject, ...] = ()
    h_min: Optional[int] = None
    stuck: Tuple[str, ...] = ()
    """The objects that look like the rest of their class, and do not move."""
    centers_of_mass: Tuple[Tuple[str, Point], ...] = ()
    """For Gazebo: the objects whose weight is off centre, and where it is in their frame."""
    knows: Optional[str] = None
    """What the robot knows at the start: the fixed obstacles (`map`), or the objects too (`all`)."""
    people: Tuple[Person, ...] = ()
    zones: Zones = NO_ZONES
    goals: Tuple[DayGoal, ...] = ()
    """The goals of a day, in order. `task` then has the first of them. It is empty if the file has a single `goal`."""
    needs_approval: Tuple[str, ...] = ()
    """For roslaunch: the classes whose objects the robot moves only with the operator's approval."""
