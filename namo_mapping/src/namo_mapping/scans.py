"""Mapping from a 2D laser and an object detector."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any, Dict, Iterable, NamedTuple

import numpy as np

from namo_core.config import Scans
from namo_core.geometry import Pose, bearing
from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Occupancy
from namo_core.kernels.jit import INT, REAL, REALS, kernel
from namo_core.objects import MapObject
from namo_core.raster import inflate, rasterize
from namo_core.snapshot import Robot
from namo_mapping.layers import Layers

_MISSES_TO_CLEAR = 3
"""Scans that must pass through an obstacle before it goes. One is too few: rays graze walls."""
_MISSES_TO_FORGET = 4
_SIGHT_HALF_WIDTH = 0.1
_FARTHEST = 50.0


class Scan(NamedTuple):
    """Rays from `pose` at `yaws` in the map frame. A range is inf for no return, and NaN for no reading."""

    pose: Pose
    yaws: Any
    ranges: Any
    reach: float


@kernel(INT, INT, REAL, REAL, REALS, REALS, REAL)
def trace_rays(rows: int, cols: int, y: float, x: float, yaws: Any, ranges: Any, reach: float) -> Occupancy:
    """FREE where a ray passed, OCCUPIED where one ended, else UNKNOWN. Lengths are in cells."""
    seen = np.full((rows, cols), UNKNOWN, np.int8)
    for ray in range(len(yaws)):
        if math.isnan(ranges[ray]):
            continue
        length = min(ranges[ray], reach)
        dy, dx = math.sin(yaws[ray]), math.cos(yaws[ray])
        row, col = math.floor(y), math.floor(x)
        per_row, per_col = 1 / max(abs(dy), 1e-12), 1 / max(abs(dx), 1e-12)
        next_row = (row + 1 - y if dy >= 0 else y - row) * per_row
        next_col = (col + 1 - x if dx >= 0 else x - col) * per_col
        while min(next_row, next_col) < length:
            if 0 <= row < rows and 0 <= col < cols:
                seen[row, col] = max(seen[row, col], FREE)
            if next_row < next_col:
                row, next_row = row + (1 if dy >= 0 else -1), next_row + per_row
            else:
                col, next_col = col + (1 if dx >= 0 else -1), next_col + per_col
        if ranges[ray] < np.inf and 0 <= row < rows and 0 <= col < cols:
            seen[row, col] = OCCUPIED
    return seen


class ScanMapper:
    def __init__(self, robot: Robot, settings: Scans) -> None:
        self._robot, self._settings = robot, settings
        self._lives: Any = None
        self._misses: Dict[str, int] = Counter()

    def add_scan(self, layers: Layers, scan: Scan) -> None:
        """What the rays meet is fixed, unless it is a known object or the robot's own load."""
        grid, reach = layers.grid, min(scan.reach, _FARTHEST)
        if self._lives is None:
            self._lives = np.zeros(grid.shape, np.int8)
        ranges = np.where(scan.ranges > reach, np.inf, scan.ranges)
        if layers.load:
            ranges[ranges < self._robot.radius / 2] = np.nan
        window = grid.window(grid.cell(scan.pose.point), reach)
        lives = self._lives[window]
        y, x = grid.position(scan.pose.point)
        eye = (y - window[0].start, x - window[1].start)
        seen = trace_rays(
            *lives.shape, *eye, scan.yaws - grid.origin.yaw, ranges / grid.resolution, grid.span(reach)
        )
        hits = np.argwhere(seen == OCCUPIED)
        corner, margin = (window[0].start, window[1].start), self._settings.object_margin
        for item in layers.objects:
            if math.dist(item.pose.point, scan.pose.point) < reach + item.kind.extent + margin:
                patch = inflate(grid, item, margin) if margin else rasterize(grid, item.footprint)
                seen[tuple(hits[patch.indices_in(hits + corner)].T)] = UNKNOWN
        lives[seen == OCCUPIED] = _MISSES_TO_CLEAR
        passed = (lives > 0) & (seen == FREE)
        lives[passed] -= 1
        seen[passed & (lives > 0)] = UNKNOWN
        layers.observe(window, seen)

    def forget_missing(self, layers: Layers, detected: Iterable[MapObject], scan: Scan, robot: Pose) -> None:
        """Drop an object once the detector keeps missing it where it is near and in plain sight."""
        present = {item.id for item in detected}
        for item in layers.objects:
            if item.id in present or not self._is_in_sight(item, scan, robot):
                self._misses.pop(item.id, None)
                continue
            self._misses[item.id] += 1
            if self._misses[item.id] >= _MISSES_TO_FORGET:
                layers.forget(item.id)
                del self._misses[item.id]

    def _is_in_sight(self, item: MapObject, scan: Scan, robot: Pose) -> bool:
        distance = math.dist(item.pose.point, scan.pose.point)
        if distance >= min(self._settings.forget_within, 0.8 * scan.reach):
            return False
        spread, fov = math.atan2(_SIGHT_HALF_WIDTH, distance), self._robot.fov
        if fov < math.tau and _apart(bearing(robot, item.pose), robot.yaw) + spread > fov / 2:
            return False
        towards = scan.ranges[_apart(scan.yaws, bearing(scan.pose, item.pose)) <= spread]
        return len(towards) > 0 and bool(np.all(towards > distance))


def _apart(first: Any, second: float) -> Any:
    return np.abs((first - second + math.pi) % math.tau - math.pi)
