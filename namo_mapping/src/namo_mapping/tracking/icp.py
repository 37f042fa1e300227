"""Measures how far the base has moved between two scans. Odometry would also count wheels that slip in a push."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from namo_core.values.geometry import Pose
from namo_mapping.geometry.fitting import thin
from namo_mapping.geometry.shapes import Floats, to_world

_SPACING = 0.04
_NEIGHBOURS = 7
_PATCH = 0.35
"""A surface's direction is taken from neighbours within this many metres."""
_FLAT = 0.04
"""Neighbours form a surface if their variance across it is less than this share of their variance along it."""
_SCALE = 0.025
"""Points further than this many metres from their surface have less and less weight."""
_MIN_NORMAL_COSINE = 0.9
"""Two points match only if their surfaces face the same way, since a thin wall has two."""
_GUESS_WEIGHT = 3.0
"""The guess counts as this many points. It decides where the surfaces do not, as along a bare corridor."""
_ROUNDS = 5


class ScanMatcher:
    """Matches scans by point-to-line ICP. It is built from one scan's (n, 2) points in the robot's frame."""

    def __init__(self, points: Floats) -> None:
        self.points, self.normals = np.empty((2, 0, 2))
        points = thin(points, _SPACING)
        if len(points) >= _NEIGHBOURS:
            gaps, near = cKDTree(points).query(points, _NEIGHBOURS)
            middles = points[near].mean(axis=1)
            offsets = points[near] - middles[:, None]
            spreads, axes = np.linalg.eigh(offsets.transpose(0, 2, 1) @ offsets)
            flat = (gaps[:, -1] < _PATCH) & (spreads[:, 0] < _FLAT * spreads[:, 1])
            self.points, normals = middles[flat], axes[flat, :, 0]
            self.normals = normals * np.sign((normals * self.points).sum(axis=1))[:, None]

    def locate(self, later: ScanMatcher, guess: Pose) -> Pose:
        """Return the pose, in this scan's frame, from which a later scan was taken."""
        if not (len(self.points) and len(later.points)):
            return guess
        tree, pose = cKDTree(self.points), np.array(guess)
        facing = to_world((0, 0, guess.yaw), later.normals)[0]
        for _ in range(_ROUNDS):
            placed = to_world(pose, later.points)[0]
            gaps, nearest = tree.query(placed)
            normals, arms = self.normals[nearest], placed - pose[:2]
            errors = ((placed - self.points[nearest]) * normals).sum(axis=1)
            matched = (gaps < _PATCH / 3) & ((facing * normals).sum(axis=1) > _MIN_NORMAL_COSINE)
            weights = matched / (1 + np.square(errors / _SCALE))
            slopes = np.column_stack((normals, arms[:, 0] * normals[:, 1] - arms[:, 1] * normals[:, 0]))
            pose -= np.linalg.solve(
                slopes.T * weights @ slopes + _GUESS_WEIGHT * np.eye(3),
                slopes.T @ (weights * errors) + _GUESS_WEIGHT * (pose - guess),
            )
        return Pose(*pose.tolist())
