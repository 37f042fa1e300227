"""Tells the robot's own body from an obstacle that has come within its radius."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Optional

import numpy as np
import shapely
from scipy import ndimage

from namo_core.values.geometry import Outline, Pose
from namo_core.values.grid import Mask
from namo_core.values.snapshot import Robot
from namo_mapping.geometry.shapes import Floats, to_local

_CELL = 0.025
_TOLERANCE = 0.05
"""A return within this many metres of the body is the body."""
_READINGS_TO_LEARN = 10
"""The body is learnt from this many first readings."""
_READINGS_TO_FORGET = 50
"""A part of it is forgotten once this many readings in a row have not shown it."""


def on_robot(robot: Robot, pose: Pose, points: Floats) -> Mask:
    """Return which of (n, 2) points in the map lie on a robot at `pose`: in its disc, or on or beside its footprint."""
    near: Mask = np.hypot(points[:, 0] - pose.x, points[:, 1] - pose.y) < robot.radius
    if robot.footprint:
        near[near] = _within(robot.footprint, _TOLERANCE / 2, to_local(pose, points[near])[0])
    return near


def _within(outline: Outline, metres: float, points: Floats) -> Mask:
    """Return which of (n, 2) points lie inside an outline, or within some metres of it."""
    return np.asarray(shapely.contains_xy(_buffered(outline, metres), points), bool)


@lru_cache(maxsize=16)
def _buffered(outline: Outline, metres: float) -> shapely.Polygon:
    return shapely.Polygon(outline).buffer(metres)


class BodyFilter:
    """Decides which of one sensor's returns from within the robot's radius come from the robot itself.

    The body is `outline`, in the base frame. Without one it is what the sensor's first readings show within the radius,
    for as long as that stays in its place on the robot. So a wall that the robot starts beside is soon forgotten.

    A robot's footprint is body from the start, and nothing is learnt but the noise just outside it. So a door frame
    that passes within centimetres remains an obstacle.
    """

    def __init__(self, robot: Robot, outline: Optional[Outline] = None) -> None:
        self._footprint, self._outline = robot.footprint, outline
        self._half = math.ceil(robot.radius / _CELL) + 1
        self._misses_left = np.zeros((2 * self._half, 2 * self._half), int)
        """For each cell of the body, how many more readings may miss it."""
        self._readings = 0

    def is_body(self, points: Floats, has_load: bool = False) -> Mask:
        """Return which of one reading's (n, 2) points, in the base frame and within the radius, are the robot.

        A stowed load may be anywhere within the robot's disc or footprint.
        """
        if has_load and not self._footprint:
            return np.ones(len(points), bool)
        outline = self._footprint if has_load else self._outline
        if outline:
            return _within(outline, _TOLERANCE / 2, points)
        if not self._footprint:
            return self._learn(points)
        is_body = _within(self._footprint, _TOLERANCE / 2, points)
        is_body[is_body] = self._learn(points[is_body])
        return is_body | _within(self._footprint, 0.0, points)

    def _learn(self, points: Floats) -> Mask:
        """Take in one reading's points, and return which of them lie on what has been learnt as the body."""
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
