"""Compiled loops that compare points with an outline, given by its (n, 2) corners."""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np

from namo_core.kernels.jit import FLAGS, POSITIONS, REAL, REALS, kernel

_STEPS = 6


@kernel()
def _nearest(corners: Any, x: float, y: float) -> Tuple[float, float, float]:
    """Return a point's distance from the outline, negative inside, and the gradient of that distance."""
    least = np.inf
    away_x = 0.0
    away_y = 0.0
    sign = 1.0
    for index in range(len(corners)):
        after = (index + 1) % len(corners)
        dx, dy = x - corners[index, 0], y - corners[index, 1]
        sx = corners[after, 0] - corners[index, 0]
        sy = corners[after, 1] - corners[index, 1]
        if (dy < 0) != (dy < sy) and (dx * sy < dy * sx) == (sy > 0):
            sign = -sign
        along = min(max((dx * sx + dy * sy) / max(sx * sx + sy * sy, 1e-12), 0), 1)
        dx, dy = dx - along * sx, dy - along * sy
        if dx * dx + dy * dy < least:
            least = dx * dx + dy * dy
            away_x = dx
            away_y = dy
    length = math.sqrt(least)
    return sign * length, away_x * sign / max(length, 1e-9), away_y * sign / max(length, 1e-9)


@kernel(POSITIONS, POSITIONS)
def distances(corners: Any, points: Any) -> Any:
    """Return the distance of each of (n, 2) points from the outline, negative inside."""
    result = np.empty(len(points))
    for index in range(len(points)):
        result[index] = _nearest(corners, points[index, 0], points[index, 1])[0]
    return result


@kernel(POSITIONS, POSITIONS, REALS)
def ranges_to(corners: Any, origins: Any, yaws: Any) -> Any:
    """Return how far each ray goes from one of (n, 2) origins until it meets the outline, or inf if it never does."""
    result = np.full(len(yaws), np.inf)
    for ray in range(len(yaws)):
        cos, sin = math.cos(yaws[ray]), math.sin(yaws[ray])
        ahead = aside = 0.0
        for index in range(-1, len(corners)):
            dx, dy = corners[index, 0] - origins[ray, 0], corners[index, 1] - origins[ray, 1]
            last_ahead, last_aside = ahead, aside
            ahead, aside = cos * dx + sin * dy, cos * dy - sin * dx
            if index >= 0 and (aside < 0) != (last_aside < 0):
                crossing = ahead + (last_ahead - ahead) * aside / (aside - last_aside)
                if crossing > 0:
                    result[ray] = min(result[ray], crossing)
    return result


@kernel(POSITIONS, REAL, POSITIONS, FLAGS, REALS, POSITIONS)
def gauss_newton(corners: Any, extent: float, points: Any, on_side: Any, scales: Any, starts: Any) -> Any:
    """Return (k, 3) poses after damped Gauss-Newton steps from `starts`. A point beyond its scale has little weight."""
    poses = starts.copy()
    for pose in poses:
        for _ in range(_STEPS):
            cos, sin = math.cos(pose[2]), math.sin(pose[2])
            system = np.zeros((3, 4))
            system[0, 0] = 0.02
            system[1, 1] = 0.02
            system[2, 2] = 0.02 * extent * extent
            for index in range(len(points)):
                dx, dy = points[index, 0] - pose[0], points[index, 1] - pose[1]
                x, y = cos * dx + sin * dy, cos * dy - sin * dx
                distance, normal_x, normal_y = _nearest(corners, x, y)
                if on_side[index] or distance > 0:
                    weight = 1 / (1 + (distance / scales[index]) ** 2) ** 2
                    terms = normal_x, normal_y, normal_y * x - normal_x * y, distance
                    for row in range(3):
                        for col in range(4):
                            system[row, col] += weight * terms[row] * terms[col]
            for row in range(3):  # The damping keeps every pivot positive.
                for other in range(3):
                    factor = 0.0 if other == row else system[other, row] / system[row, row]
                    for col in range(4):
                        system[other, col] -= factor * system[row, col]
            along, across = system[0, 3] / system[0, 0], system[1, 3] / system[1, 1]
            pose[0] += cos * along - sin * across
            pose[1] += sin * along + cos * across
            pose[2] += system[2, 3] / system[2, 2]
    return poses
