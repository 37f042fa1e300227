"""Where the robot really drove, from tf."""

from __future__ import annotations

import contextlib
import math
import threading
from typing import List

from namo_core.errors import Unavailable
from namo_core.values.geometry import Path, Pose, PosePath
from namo_ros.frames import Frames

_DETOUR_M = 1e-9


class Trail:
    """Kept in the decision node, so that a restart of the execution node leaves no gap in the record."""

    def __init__(self, frames: Frames) -> None:
        self._frames, self._lock = frames, threading.Lock()
        self._points: List[Pose] = []
        self.recording = False
        frames.on_change(self.mark)

    def mark(self) -> None:
        with self._lock, contextlib.suppress(Unavailable):
            if self.recording:
                self._points.append(self._frames.robot()[0])

    def take_track(self) -> PosePath:
        with self._lock:
            poses, self._points = self._points, []
        return tuple(poses)

    def take(self) -> Path:
        return _corners(self.take_track())

    def peek(self) -> Path:
        with self._lock:
            poses = tuple(self._points)
        return _corners(poses)


def _corners(poses: PosePath) -> Path:
    points = [pose.point for pose in poses]
    if len(points) < 2:
        return tuple(points)
    kept = [points[0]]
    for point, after in zip(points[1:], points[2:]):
        if math.dist(kept[-1], point) + math.dist(point, after) > math.dist(kept[-1], after) + _DETOUR_M:
            kept.append(point)
    return (*kept, points[-1])
