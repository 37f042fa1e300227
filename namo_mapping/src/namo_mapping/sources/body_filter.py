"""Tells the robot's own body from an obstacle that has come within its radius."""

from __future__ import annotations

import math
from typing import Optional

import numpy as np
import shapely
from scipy import ndimage

from namo_core.values.geometry import Outline
from namo_core.values.grid import Mask
from namo_mapping.geometry.shapes import Floats

_CELL = 0.025
_TOLERANCE = 0.05
"""A return within this many metres of the body is the body."""
_READINGS_TO_LEARN = 10
"""The body is learnt from this many first readings."""
_READINGS_TO_FORGET = 50
"""A part of it is forgotten once this many readings in a row have not shown it."""


class BodyFilter:
    """Decides which of one sensor's returns from within the robot's radius come from the robot itself.

    The body is `outline`, in the base frame. Without one it is what the sensor's first readings show within the radius,
    for as long as that stays in its place on the robot. So a wall that the robot starts beside is soon forgotten.
    """

    def __init__(self, radius: float, outline: Optional[Outline] = None) -> None:
        self._outline = shapely.Polygon(outline).buffer(_TOLERANCE / 2) if outline else None
        self._half = math.ceil(radius / _CELL) + 1
        self._misses_left = np.zeros((2 * self._half, 2 * self._half), int)
        """For each cell of the body, how many more readings may miss it."""
        self._readings = 0

    def is_body(self, points: Floats) -> Mask:
        """Return which of one reading's (n, 2) points, in the base frame and within the radius, are the robot."""
        if self._outline is not None:
            return np.asarray(shapely.contains_xy(self._outline, points), bool)
        self._readings += 1
        self._misses_left[self._misses_left > 0] -= 1
        if not len(points):
            return np.zeros(0, bool)
        cells = tuple(np.clip(np.floor(points / _CELL).astype(int) + self._half, 0, 2 * self._half - 1).T)
        hit = np.zeros(self._misses_left.shape, bool)
        hit[cells] = True
        hit = ndimage.maximum_filter(hit, 2 * round(_TOLERANCE / _CELL) + 1)
        self._misses_left[hit & ((self._misses_left > 0) | (self._readings <= _READINGS_TO_LEARN))] = (
            _READINGS_TO_FORGET
        )
        return self._misses_left[cells] > 0
