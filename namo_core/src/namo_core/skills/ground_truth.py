"""What a skill may ask of the true world while it checks a run record."""

from __future__ import annotations

from typing import Protocol

import shapely

from namo_core.values.geometry import Path, Point
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot


class GroundTruth(Protocol):
    """The true world, in which a record is replayed. A step that breaks a rule raises `InvalidRun`."""

    @property
    def slack(self) -> float:
        """How far off a position may be, in metres."""

    @property
    def cell(self) -> float:
        """The side of the scenario's cells, in metres."""

    @property
    def robot(self) -> Robot: ...

    def drive(self, path: Path) -> None:
        """Check that the robot's inner disc touches nothing along a path. The world checks a footprint by itself."""

    def take(self, item: MapObject) -> None:
        """Stop counting an object as an obstacle, until it is `put`."""

    def sweep(self, item: MapObject, floor: shapely.Geometry) -> None:
        """Check that the floor over which an object passes is free."""

    def put(self, item: MapObject, sensed: bool = True) -> None:
        """Check an object's new place, and leave it there. If `sensed`, the place must have been in sensor range."""

    def between(self, point: Point, item: MapObject) -> str:
        """Return the name of what stands between a point and an object, or an empty string."""
