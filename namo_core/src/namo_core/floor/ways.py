"""The seam for ways to move an object. Decision, tree search and validator know a way only by `Way`."""

from __future__ import annotations

from typing import Any, Callable, Dict, Iterable, List, NamedTuple, Optional, Protocol

import shapely

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Router
from namo_core.values.actions import Push, Shift
from namo_core.values.geometry import Outline, Path, Point, Pose, Track
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot


class Step(NamedTuple):
    """A feasible relocation, without its paths. `item` is at its new place, and the robot ends at `release`."""

    item: MapObject
    grasp: int
    stand: Cell
    """Where the robot begins."""
    release: Point
    track: Track = ()
    """A haul's, which cannot be found again from its end."""


class Crew(Protocol):
    """The robot, as a way directs it. Steps that fail raise `StepFailed`."""

    planned_on: FreeSpace

    def look(self) -> FreeSpace:
        """The map now."""

    def drive(self, path: Path) -> bool:
        """False if the robot stopped early, because something turned up."""

    def grasp(self, item: MapObject, grasp: int) -> Load: ...

    def release(self, load: Load, to: Pose) -> None: ...

    def push(self, item: MapObject, action: Push, is_clear: Callable[[], bool]) -> None: ...

    def haul(self, load: Load, track: Track, is_clear: Callable[[], bool]) -> None:
        """And let go, however far it gets."""


class Scene(Protocol):
    """The true world, in which a record is replayed. A step that breaks a rule raises `InvalidRun`."""

    @property
    def slack(self) -> float:
        """How far off a position may be, in metres."""

    @property
    def cell(self) -> float: ...

    @property
    def robot(self) -> Robot: ...

    def drive(self, path: Path) -> None: ...

    def take(self, item: MapObject) -> None:
        """The object is no obstacle until it is `put`."""

    def sweep(self, item: MapObject, floor: shapely.Geometry) -> None:
        """The object passes over this floor."""

    def put(self, item: MapObject, sensed: bool = True) -> None:
        """If `sensed`, the place must have been in the sensor's range."""

    def between(self, point: Point, item: MapObject) -> str:
        """The name of what stands between a point and an object, or nothing."""


class Way(Protocol):
    """One way to move objects. A `grasp` is a key of its `starts`, whatever the robot does there."""

    name: str
    weight: int
    """How many relocations one counts for, when a route is chosen."""

    def starts(self, item: MapObject, robot: Robot) -> Dict[int, Point]:
        """Where the robot's centre may stand to begin."""

    def has_floor(
        self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell, optimistic: bool = False
    ) -> bool:
        """Whether the fixed layer lets the robot begin in a cell. If `optimistic`, unknown floor does."""

    def blockers(self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell) -> List[MapObject]:
        """The other objects that keep the robot from beginning in a cell."""

    def aim(self, item: MapObject, grasp: int, to: Pose) -> Pose:
        """Of the poses that this way could ever give the object, the nearest to `to`."""

    def admits(self, space: FreeSpace, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
        """Whether an object may end there. `space` is the map without it."""

    def end(
        self,
        before: FreeSpace,
        space: FreeSpace,
        item: MapObject,
        placed: MapObject,
        grasp: int,
        track: Track,
    ) -> Optional[Point]:
        """Where the robot ends the relocation to a place that is admitted, if there is such a relocation.

        `before` is the map with the object where it was, and `space` the map without it.
        """

    def action(self, space: FreeSpace, router: Router, item: MapObject, step: Step, start: Path) -> Shift:
        """That relocation with its path, which goes on from `start`."""

    def carry_out(self, crew: Crew, item: MapObject, action: Any) -> None:
        """One of its own actions, from the start. It returns early when the map changes under it."""

    def replay(self, scene: Scene, item: MapObject, action: Any) -> None:
        """Raises `InvalidRun` unless the action is possible in the true world."""
