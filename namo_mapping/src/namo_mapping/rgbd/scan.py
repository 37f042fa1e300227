"""One LiDAR sweep: where it hit, and what it shows to be free."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from namo_core.errors import InputError
from namo_core.geometry import Pose
from namo_core.grid import Mask
from namo_mapping.shapes import Floats

NOISE = 0.02
"""Hits are moved this many metres into the obstacle, so that range noise does not thicken walls."""


@dataclass(frozen=True, eq=False)
class Scan:
    """Ray i leaves `pose` at `pose.yaw + i * step`. By REP 117, +inf is no return and NaN no reading."""

    pose: Pose
    height: float
    step: float
    ranges: Floats
    range_min: float
    range_max: float

    def __post_init__(self) -> None:
        if not (0 < abs(self.step) < math.pi and 0 < self.range_max < math.inf and len(self.ranges) > 1):
            raise InputError("the scan needs an angle_increment, a finite range_max and at least two rays")

    @cached_property
    def _reach(self) -> Floats:
        """How far each ray is known to be free."""
        valid = self.ranges >= max(self.range_min, 1e-3)
        return np.where(valid, np.minimum(self.ranges, self.range_max), 0.0)

    def hits(self) -> Floats:
        """The (n, 2) ends of the rays, with a point more between neighbours on one surface."""
        # Noise on a ray that hit nothing brings it just under the limit.
        hit = (self._reach > 0) & (self._reach < self.range_max - 2 * NOISE)
        angles = self.pose.yaw + self.step * np.arange(len(hit))
        ends = (self._reach + NOISE)[:, None] * np.column_stack((np.cos(angles), np.sin(angles)))
        joined = hit[1:] & hit[:-1] & (np.hypot(*np.diff(ends, axis=0).T) < 0.1)
        return np.concatenate((ends[hit], (ends[1:] + ends[:-1])[joined] / 2)) + self.pose.point

    def sees_past(self, points: Floats) -> Mask:
        """Whether the rays on both sides of each of (n, 2) points go beyond it."""
        dx, dy = (points - self.pose.point).astype(np.float32).T
        turn = (np.arctan2(dy, dx) - np.float32(self.pose.yaw)) * np.float32(math.copysign(1, self.step))
        before = (turn % np.float32(math.tau) / np.float32(abs(self.step))).astype(int)
        closed = (len(self.ranges) + 0.5) * abs(self.step) >= math.tau
        reach = np.concatenate((self._reach, [self._reach[0] if closed else 0.0]))
        between = np.append(np.minimum(reach[:-1], reach[1:]), reach[-1])
        return np.hypot(dx, dy) + 0.75 * NOISE < between[np.minimum(before, len(between) - 1)]
