"""The robot's progress along a track."""

from __future__ import annotations

import math

import numpy as np

from namo_core.values.geometry import Pose, PosePath, interpolated

_SPACING_M = 0.05
_POSES_AHEAD = 20

LOOK_AHEAD_M = _POSES_AHEAD * _SPACING_M
"""How far any point of the robot or its load moves, at most, over the poses ahead."""


class TrackAhead:
    """The next stretch of a track. `radius` is how far the robot, with any load, reaches from its origin, in metres.

    A track may cross itself, so the robot's place on it is searched only within the stretch that was ahead last time.
    """

    def __init__(self, track: PosePath, radius: float) -> None:
        self._rest, self._radius = interpolated(track, radius, _SPACING_M), radius

    @property
    def poses(self) -> PosePath:
        return self._rest[:_POSES_AHEAD]

    def advance_to(self, pose: Pose) -> None:
        """Go on to the pose of the track that is nearest to the robot's."""
        ahead = np.array(self.poses)
        turns = np.abs((ahead[:, 2] - pose.yaw + math.pi) % math.tau - math.pi)
        nearest = (np.hypot(*(ahead[:, :2] - pose.point).T) + self._radius * turns).argmin()
        self._rest = self._rest[int(nearest) :]
