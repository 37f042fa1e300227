"""Compiled loops over a depth image. `intrinsics` is fx, fy, cx, cy, and `camera` the optical frame's 4 x 4 pose.

They work on the inverse of depth, which is linear across a plane, and whose noise is the same at every range.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba import types

from namo_core.kernels.jit import CELLS, POSITIONS, REAL, REALS, kernel

UNSEEN = 0
"""A result of `compare`: the point is hidden, or out of view."""
BLANK = 1
"""The point's pixel has no reading."""
THERE = 2
"""There is a surface at the point."""
BEHIND = 3
"""The camera sees something behind the point."""
OVER = 4
"""The point lies below the view, and the lowest row sees something further off."""

_DEPTH = types.Array(types.float32, 2, "C", readonly=True)
_SMOOTH = 2
"""Noise is averaged over pixels up to so many rows and columns away."""
_SHORT = 0.025
"""A surface more than this many metres short of a point hides it."""
_EDGE = 0.04
"""The share by which depth must change, within two pixels, for an edge."""


@kernel()
def _inverse(depth: Any, row: int, col: int) -> float:
    """Return the inverse depth of a pixel, or NaN if it is off the image or has no reading."""
    if 0 <= row < depth.shape[0] and 0 <= col < depth.shape[1] and 0 < depth[row, col] < np.inf:
        return 1 / depth[row, col]
    return np.nan


@kernel(_DEPTH)
def noise_of(depth: Any) -> float:
    """Return the standard deviation of the inverse depth, estimated from a sample of pixels."""
    rows, cols = depth.shape
    step = max(cols // 32, 1)
    bends, found = np.empty((rows // step + 1) * (cols // step + 1)), 0
    for row in range(0, rows, step):
        for col in range(0, cols, step):
            bend = (
                _inverse(depth, row, col - 2) - 2 * _inverse(depth, row, col) + _inverse(depth, row, col + 2)
            )
            if not math.isnan(bend):
                bends[found], found = abs(bend), found + 1
    # The median of that second difference is 1.65 standard deviations.
    return np.sort(bends[:found])[found // 2] / 1.65 if found else 0.0


@kernel(_DEPTH, REALS, POSITIONS, REAL, CELLS, REAL)
def unproject(depth: Any, intrinsics: Any, camera: Any, noise: float, pixels: Any, deeper: float) -> Any:
    """Return the smoothed (n, 3) points of (n, 2) pixels in the map, or NaN for a mixed pixel at an edge.

    Each point is moved away from the camera by `deeper` times its remaining noise.
    """
    points = np.full((len(pixels), 3), np.nan)
    for index in range(len(pixels)):
        row, col = pixels[index]
        own = _inverse(depth, row, col)
        jump, is_mixed = _EDGE * own + 4 * noise, False
        for down, right in ((0, 2), (2, 0)):
            # Between two surfaces: far from both sides, and not on the way of a slanted plane.
            one = _inverse(depth, row - down, col - right)
            other = _inverse(depth, row + down, col + right)
            if (one - own) * (other - own) < 0 and min(abs(one - own), abs(other - own)) > jump:
                before = _inverse(depth, row - 2 * down, col - 2 * right) - one
                after = _inverse(depth, row + 2 * down, col + 2 * right) - other
                is_mixed |= not abs(before) + abs(after) > 0.5 * abs(one - other)
        if is_mixed or math.isnan(own):
            continue
        total, count = own, 1
        if noise > 1e-4:
            # Only pairs of opposite pixels that agree with this one, so that slopes and edges stay as they are.
            for down in range(_SMOOTH + 1):
                for right in range(-_SMOOTH if down else 1, _SMOOTH + 1):
                    pair = _inverse(depth, row - down, col - right) + _inverse(depth, row + down, col + right)
                    if abs(pair - 2 * own) < 8 * noise:
                        total, count = total + pair, count + 2
        ahead = count / total
        ahead += deeper * noise * ahead * ahead / math.sqrt(count)
        x = (col - intrinsics[2]) / intrinsics[0] * ahead
        y = (row - intrinsics[3]) / intrinsics[1] * ahead
        for axis in range(3):
            turn = camera[axis]
            points[index, axis] = turn[0] * x + turn[1] * y + turn[2] * ahead + turn[3]
    return points


@kernel(_DEPTH, REALS, POSITIONS, REAL, POSITIONS)
def compare(depth: Any, intrinsics: Any, camera: Any, noise: float, spots: Any) -> Any:
    """Return what the image shows at each of (n, 3) points: UNSEEN, BLANK, THERE, BEHIND or OVER."""
    rows, cols = depth.shape
    shown = np.full(len(spots), UNSEEN, np.int8)
    for index in range(len(spots)):
        dx = spots[index, 0] - camera[0, 3]
        dy = spots[index, 1] - camera[1, 3]
        dz = spots[index, 2] - camera[2, 3]
        ahead = camera[0, 2] * dx + camera[1, 2] * dy + camera[2, 2] * dz
        if not ahead > 0.05:
            continue
        col = (
            (camera[0, 0] * dx + camera[1, 0] * dy + camera[2, 0] * dz) / ahead * intrinsics[0]
            + intrinsics[2]
            + 0.5
        )
        row = (
            (camera[0, 1] * dx + camera[1, 1] * dy + camera[2, 1] * dz) / ahead * intrinsics[1]
            + intrinsics[3]
            + 0.5
        )
        if not (1 <= col < cols - 1 and row >= 1):
            continue
        line = depth[int(min(row, rows - 1))]
        nearest = np.inf
        readings = 0
        # The nearest of three pixels, so that a point on a silhouette does not count.
        for pixel in range(int(col) - 1, int(col) + 2):
            if 0 < line[pixel] < np.inf:
                nearest, readings = min(nearest, line[pixel]), readings + 1
        slack = 0.005 * ahead + 0.015 + noise * ahead * ahead
        if readings == 3 and nearest > ahead + slack:
            shown[index] = BEHIND if row < rows else OVER
        elif row < rows and not readings:
            shown[index] = BLANK
        elif row < rows and nearest > ahead - _SHORT + 2 * noise * ahead * ahead:
            shown[index] = THERE
    return shown


@kernel(_DEPTH, REALS, POSITIONS, REAL, REAL, REAL, REAL)
def pixels_between_heights(
    depth: Any, intrinsics: Any, camera: Any, reach: float, low: float, high: float, spacing: float
) -> Any:
    """Return (n, 2) pixels whose points lie between two heights, about `spacing` metres apart.

    A level surface that is seen at a slant keeps every row.
    """
    rows, cols = depth.shape
    pixels, found = np.empty((rows * cols, 2), np.int64), 0
    for row in range(1, rows - 1):
        for col in range(1, cols - 1):
            ahead = depth[row, col]
            if not 0 < ahead < reach:
                continue
            x = (col - intrinsics[2]) / intrinsics[0]
            y = (row - intrinsics[3]) / intrinsics[1]
            rise = ahead * (camera[2, 0] * x + camera[2, 1] * y + camera[2, 2])
            if not low < camera[2, 3] + rise < high:
                continue
            step = max(int(spacing * intrinsics[0] / ahead), 1)
            if col % step == 0 and row % max(int(step * min(2 * abs(rise) / ahead, 1)), 1) == 0:
                pixels[found, 0] = row
                pixels[found, 1] = col
                found = found + 1
    return pixels[:found].copy()
