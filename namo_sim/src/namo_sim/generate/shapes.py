"""The sizes that all generated houses share, and the two shapes that they are made of."""

from __future__ import annotations

import math
from typing import NamedTuple, Sequence

from namo_core.values.geometry import Point, rectangle
from namo_core.values.objects import ObjectClass

WIDTH, HEIGHT = 16, 12
ROBOT_RADIUS = 0.3
BOX_SIZE = (0.3, 0.055)
GRASP_DISTANCE = 0.6
BOX = ObjectClass("box", rectangle(*BOX_SIZE), (Point(GRASP_DISTANCE, 0), Point(-GRASP_DISTANCE, 0)))


class Rect(NamedTuple):
    """A rectangle along the axes, in metres."""

    x0: float
    y0: float
    x1: float
    y1: float

    def grown(self, margin: float) -> Rect:
        return Rect(self.x0 - margin, self.y0 - margin, self.x1 + margin, self.y1 + margin)

    def distance(self, other: Sequence[float]) -> float:
        """Return the distance to a point or to another rectangle. It is 0 where they overlap."""
        x0, y0, x1, y1 = (*other[:2], *other[-2:])
        dx, dy = max(self.x0 - x1, x0 - self.x1, 0), max(self.y0 - y1, y0 - self.y1, 0)
        return math.sqrt(dx * dx + dy * dy)
