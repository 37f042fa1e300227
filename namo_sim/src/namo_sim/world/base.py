"""The interface of the simulated robot's base."""

from __future__ import annotations

from typing import Optional, Protocol

from namo_core.values.geometry import Point, Pose, PosePath
from namo_core.values.objects import MapObject


class Base(Protocol):
    """The mobile base. Its pose and its commands are in the map frame, as the robot believes it to be."""

    @property
    def pose(self) -> Pose: ...

    def move_to(self, point: Point) -> None:
        """Face a point, and drive straight to it."""

    def slide_to(self, point: Point) -> None:
        """Move straight to a point without turning, as in driving backwards."""

    def turn_to(self, yaw: float) -> None:
        """Turn on the spot."""

    def shove(self, point: Point) -> Optional[MapObject]:
        """Move a short distance without turning. Return the object that this has pushed, if any."""

    def tow_along(self, start: Pose, end: Pose) -> None:
        """Move with a hitched load along one piece of a planned track."""

    def take_track(self) -> PosePath:
        """Return the poses that a robot with a footprint has passed since the last call. A round one keeps none."""
