"""The seam for ways to move an object. Decision, tree search and validator know a way only by `Way`."""

from __future__ import annotations

from typing import Iterable, List, Optional, Protocol, Sequence

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Router
from namo_core.values.actions import Carry
from namo_core.values.geometry import Outline, Path, Point, Pose
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load


class Crew(Protocol):
    """The robot, as a way directs it. Steps that fail raise `StepFailed`."""

    def look(self) -> FreeSpace:
        """The map now."""

    def drive(self, path: Path) -> bool:
        """False if the robot stopped early, because something turned up."""

    def grasp(self, item: MapObject, grasp: int) -> Load: ...

    def release(self, load: Load, to: Pose) -> None: ...


class Scene(Protocol):
    """The true world, in which a record is replayed. A step that breaks a rule raises `InvalidRun`."""

    @property
    def slack(self) -> float:
        """How far off a position may be, in metres."""

    def drive(self, path: Path) -> None: ...

    def take(self, item: MapObject) -> None:
        """The object is no obstacle until it is `put`."""

    def put(self, item: MapObject) -> None: ...

    def between(self, point: Point, item: MapObject) -> str:
        """The name of what stands between a point and an object, or nothing."""


class Way(Protocol):
    """One way to move objects. A `grasp` indexes its `starts`, whatever the robot does there."""

    def starts(self, item: MapObject) -> Sequence[Point]:
        """Where the robot's centre may stand to begin."""

    def has_floor(self, space: FreeSpace, item: MapObject, cell: Cell, optimistic: bool = False) -> bool:
        """Whether the fixed layer lets the robot begin in a cell. If `optimistic`, unknown floor does."""

    def blockers(self, space: FreeSpace, item: MapObject, cell: Cell) -> List[MapObject]:
        """The other objects that keep the robot from beginning in a cell."""

    def admits(self, space: FreeSpace, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
        """Whether an object may end there. `space` is the map without it."""

    def end(self, before: FreeSpace, space: FreeSpace, placed: MapObject, grasp: int) -> Optional[Point]:
        """Where the robot ends the relocation to a place that is admitted, if there is such a relocation.

        `before` is the map with the object where it was, and `space` the map without it.
        """

    def action(
        self, space: FreeSpace, router: Router, placed: MapObject, grasp: int, start: Path, end: Point
    ) -> Carry:
        """That relocation with its path, which goes on from `start`."""

    def carry_out(self, crew: Crew, item: MapObject, action: Carry) -> None:
        """From its start. It returns early when the map changes under it."""

    def finish(self, crew: Crew, load: Load, action: Carry) -> None:
        """The same, for a robot that has hold of the object already."""

    def replay(self, scene: Scene, item: MapObject, action: Carry) -> None:
        """Raises `InvalidRun` unless the action is possible in the true world."""
