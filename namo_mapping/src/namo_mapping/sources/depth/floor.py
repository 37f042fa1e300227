"""Finds the floor in each view, since a camera's mast bends and the map's z = 0 need not be the floor."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional

import numpy as np

from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.depth.view import View

_MAX_TILT = 0.1
"""The floor's slope against tf's horizontal is at most this."""
_MAX_OFFSET = 0.25
"""Under the camera, the floor is at most this many metres from where tf has it."""
_STEP = 0.06
"""A plane this many metres above the last frame's floor is the top of something, and one below it a step down."""
_REACH = 4.0
_SAMPLED_WIDTH = 40
_MIN_POINTS = 35
"""A floor needs this many sampled points."""
_MIN_SPREAD = 0.05
"""Their standard deviation in every direction along it must be at least this many metres."""
_DRAWS = np.random.default_rng(0).random((40, 3))
"""The triples of points that RANSAC tries, as shares of their number. They are fixed, so that results repeat."""


class FloorAligner:
    """Corrects a camera's pose so that the floor is z = 0."""

    def __init__(self) -> None:
        self._correction = np.eye(4)
        self._offset: Optional[float] = None

    def level(self, view: View) -> View:
        """Return the view with the corrected pose. A view that shows no floor gets the last correction."""
        expected = self._offset or 0.0
        plane = find_floor(view, expected - _STEP, expected + _STEP)
        if plane is None and self._offset is None:
            plane = find_floor(view, -_MAX_OFFSET, _MAX_OFFSET)
        if plane is not None:
            up = np.array([-plane[0], -plane[1], 1]) / np.linalg.norm([*plane[:2], 1])
            forward = np.cross((0, 1, 0), up)
            forward /= np.linalg.norm(forward)
            camera = view.camera.copy()
            camera[:3, :3] = np.array([forward, np.cross(up, forward), up]) @ camera[:3, :3]
            camera[2, 3] = (camera[2, 3] - plane[2]) * up[2]
            self._correction = np.linalg.inv(view.camera) @ camera
            self._offset = float(plane[2])
        return replace(view, camera=view.camera @ self._correction)


def find_floor(view: View, lowest: float, highest: float) -> Optional[Floats]:
    """Return the lowest broad, level plane whose height under the camera lies between two limits.

    The result holds its slopes along x and y, and that height.
    """
    stride = max(view.depth.shape[1] // _SAMPLED_WIDTH, 1)
    rows, cols = np.mgrid[1 : view.depth.shape[0] - 1 : stride, 1 : view.depth.shape[1] - 1 : stride]
    points = view.points(rows.ravel(), cols.ravel()).reshape(*rows.shape, 3) - (*view.camera[:2, 3], 0)
    level = np.ones((rows.shape[0] - 1, rows.shape[1] - 1), bool)
    for step in (points[1:, 1:] - points[:-1, 1:], points[1:, 1:] - points[1:, :-1]):
        level &= np.abs(step[..., 2]) < 0.4 * np.hypot(step[..., 0], step[..., 1])
    x, y, z = points[1:, 1:][level].T
    dist = np.hypot(x, y)
    likely = (dist < _REACH) & (np.abs(z) < _MAX_OFFSET + _MAX_TILT * dist)
    if likely.sum() < _MIN_POINTS:
        return None
    terms = np.column_stack((x, y, np.ones(len(x))))[likely]
    z = z[likely]
    tolerance = 0.006 + 0.005 * dist[likely]

    picks = (_DRAWS * len(z)).astype(int)
    picks = picks[np.abs(np.linalg.det(terms[picks])) > 1e-3]
    planes = np.linalg.solve(terms[picks], z[picks][..., None])[..., 0]
    planes = planes[_is_possible(planes, lowest, highest)]
    if not len(planes):
        return None
    errors = (z - planes @ terms.T) / tolerance
    # Points below a plane count against it, unless they are too low to be any floor that the robot stands on.
    below = (errors < -3) & (z - planes[:, :2] @ terms[:, :2].T > lowest)
    plane: Floats = planes[((np.abs(errors) < 1).sum(axis=1) - 2 * below.sum(axis=1)).argmax()]
    for _ in range(2):
        near = np.abs(z - terms @ plane) < tolerance
        if near.sum() < _MIN_POINTS or np.linalg.eigvalsh(np.cov(terms[near, :2].T))[0] < _MIN_SPREAD**2:
            return None
        weighted = terms[near] / tolerance[near, None] ** 2
        plane = np.linalg.solve(weighted.T @ terms[near], weighted.T @ z[near])
    return plane if _is_possible(plane, lowest, highest) else None


def _is_possible(planes: Floats, lowest: float, highest: float) -> np.ndarray:
    """Return which planes are level enough, and at a possible height."""
    slope, height = np.hypot(planes[..., 0], planes[..., 1]), planes[..., 2]
    return (slope < _MAX_TILT) & (height > max(lowest, -_MAX_OFFSET)) & (height < min(highest, _MAX_OFFSET))
