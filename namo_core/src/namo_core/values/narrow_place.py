"""The place at which a route is too narrow for the robot."""

from __future__ import annotations

from dataclasses import dataclass

from namo_core.values.geometry import Point


@dataclass(frozen=True)
class NarrowPlace:
    """A gap that the robot cannot pass, or a corner that it cannot turn in. Lengths are in metres.

    `width` is the free floor between the occupied cells on either side, so the real place may be wider. `needed_width`
    is the robot's own width, and for a corner the diameter of the circle in which it turns on the spot.
    """

    position: Point
    width: float
    needed_width: float
    is_corner: bool = False

    def __str__(self) -> str:
        place = f"at ({self.position.x:.2f}, {self.position.y:.2f}) is {self.width:.2f} m wide on the map"
        needed = f"{self.needed_width:.2f} m"
        if self.is_corner:
            return f"the corner {place}, and the robot needs {needed} to turn on the spot"
        if round(self.width, 2) >= round(self.needed_width, 2):
            return f"the narrow place {place}, and the robot needs {needed} with a little to spare"
        return f"the narrow place {place}, and the robot needs {needed}"
