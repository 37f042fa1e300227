"""The depth noise of `noise:=true`, and the wheel odometry that is used with gmapping or AMCL."""

from __future__ import annotations

import math
from typing import Any, Optional, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.values.geometry import Pose, wrap_angle

CAMERA_TILT = math.radians(1)
DEPTH_NOISE = 0.005
"""A pixel's standard deviation, in metres, at 1 m. It grows with the square of the depth, to 1% at 2 m."""
EXACT_DEPTH = "depth/exact"
"""The camera's topic for depth images to which the noise has yet to be added."""

WHEEL_RADIUS, WHEEL_SEPARATION = 0.033, 0.287
"""In metres, as the TurtleBot3's firmware has them. The model's wheels are 0.288 m apart, and slip."""


def with_noise(depth: NDArray[Any], rng: np.random.Generator) -> NDArray[Any]:
    """Return a depth image, in metres, with Gaussian noise added."""
    return depth + np.float32(DEPTH_NOISE) * depth * depth * rng.standard_normal(depth.shape, np.float32)


class WheelOdometry:
    """Integrates the angles of the two wheels into a pose."""

    def __init__(self, start: Pose) -> None:
        self.pose = start
        self._angles: Optional[Tuple[float, float]] = None

    def update(self, left: float, right: float) -> Pose:
        """Take the wheels' current angles, in radians, and return the new pose."""
        before, self._angles = self._angles or (left, right), (left, right)
        left, right = (WHEEL_RADIUS * (now - then) for now, then in zip(self._angles, before))
        turn = (right - left) / WHEEL_SEPARATION
        ahead = Pose(0, 0, turn / 2).to_world(((left + right) / 2, 0))
        self.pose = Pose(*self.pose.to_world(ahead), wrap_angle(self.pose.yaw + turn))
        return self.pose
