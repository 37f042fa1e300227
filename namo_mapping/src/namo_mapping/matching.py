"""How far the base has really moved between two sweeps. Odometry counts wheels that spin on the spot too."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from namo_core.values.geometry import Pose
from namo_mapping.fitting import thin
from namo_mapping.shapes import Floats, to_world

_SPACING = 0.04
_NEIGHBOURS = 7
_PATCH = 0.35
"""A surface's direction is taken from neighbours within this many metres."""
_FLAT = 0.1
_SCALE = 0.025
"""Points further than this from their surface, in metres, pull less and less."""
_TRUST = 1.5
"""The guess counts as so many points. It stands where the surfaces say nothing, as along a bare corridor."""
_ROUNDS = 5


class Surroundings:
    """The flat surfaces of one sweep, from its (n, 2) points."""

    def __init__(self, points: Floats) -> None:
        self._points, self._normals = np.empty((2, 0, 2))
        points = thin(points, _SPACING)
        if len(points) >= _NEIGHBOURS:
            gaps, near = cKDTree(points).query(points, _NEIGHBOURS)
            middles = points[near].mean(axis=1)
            offsets = points[near] - middles[:, None]
            spreads, axes = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)
            flat = (gaps[:, -1] < _PATCH) & (spreads[:, 0] < _FLAT * spreads[:, 1])
            self._points, self._normals = middles[flat], axes[flat, :, 0]
        self._tree = cKDTree(self._points)

    def locate(self, points: Floats, guess: Pose) -> Pose:
        """The pose, in the first sweep's frame, from which the `points` of a later one were seen."""
        points, pose = thin(points, _SPACING), np.array(guess)
        for _ in range(_ROUNDS if len(points) and len(self._points) else 0):
            placed = to_world(pose, points)[0]
            gaps, nearest = self._tree.query(placed)
            normals, arms = self._normals[nearest], placed - pose[:2]
            errors = ((placed - self._points[nearest]) * normals).sum(axis=1)
            weights = (gaps < _PATCH / 3) / (1 + np.square(errors / _SCALE))
            slopes = np.column_stack((normals, arms[:, 0] * normals[:, 1] - arms[:, 1] * normals[:, 0]))
            pose -= np.linalg.solve(
                slopes.T * weights @ slopes + _TRUST * np.eye(3),
                slopes.T @ (weights * errors) + _TRUST * (pose - guess),
            )
        return Pose(*pose.tolist())
