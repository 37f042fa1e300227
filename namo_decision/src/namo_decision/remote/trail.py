"""Where the robot has really driven."""

from __future__ import annotations

import contextlib
import math
import threading
from typing import Callable, Iterator, List, Tuple

from namo_core.errors import Unavailable
from namo_core.runtime.clock import Clock
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.trail import Trail, extend_track

_DETOUR_M = 1e-9
"""A point that makes the path longer by no more than this lies on a straight line, and is dropped."""
_POSE_LAG_S = 1.0
"""The longest wait for a pose that is newer than the end of a step, in wall seconds."""


class TrailRecorder:
    """Records the poses that `locate` returns, with their stamps, between `start` and `stop`.

    The decision node keeps it, so that a restart of the execution node leaves no gap in the record.
    With `has_headings` the trail is one of poses, as a robot with a footprint needs it, and otherwise one of points.
    """

    def __init__(
        self, locate: Callable[[], Tuple[Pose, float]], clock: Clock, has_headings: bool = False
    ) -> None:
        self._locate, self._clock, self.has_headings = locate, clock, has_headings
        self._lock = threading.Lock()
        self._poses: List[Pose] = []
        self._is_recording = False

    def start(self) -> None:
        self._is_recording = True
        self.add_pose()

    def stop(self) -> None:
        """Record the pose in which a step has left the robot, and then no more."""
        self.await_new_pose()
        self.start()
        self._is_recording = False

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        """Record during a block, however it ends."""
        self.start()
        try:
            yield
        finally:
            self.stop()

    def add_pose(self) -> None:
        """Record the robot's pose, if the trail is recording. Call it whenever a new pose has come."""
        with self._lock, contextlib.suppress(Unavailable):
            if self._is_recording:
                pose = self._locate()[0]
                if pose not in self._poses[-1:]:  # A pause may last for hours.
                    self._poses.append(pose)

    def await_new_pose(self) -> None:
        """Wait briefly for a pose that is newer than this moment."""
        since, limit = self._clock.now(), self._clock.wall() + _POSE_LAG_S
        with contextlib.suppress(Unavailable):
            while self._clock.wall() < limit and self._locate()[1] <= since:
                self._clock.sleep()

    def take_track(self) -> PosePath:
        """Return every recorded pose, and forget them."""
        with self._lock:
            poses, self._poses = self._poses, []
        return tuple(poses)

    def take(self) -> Trail:
        """Return the corners of the recorded path, and forget it."""
        return self._simplified(self.take_track())

    def peek(self) -> Trail:
        """Return the corners of the recorded path, and keep it."""
        with self._lock:
            poses = tuple(self._poses)
        return self._simplified(poses)

    def _simplified(self, poses: PosePath) -> Trail:
        if not self.has_headings:
            return _corners(poses)
        track: List[Pose] = []
        for pose in poses:
            extend_track(track, pose)
        return tuple(track)


def _corners(poses: PosePath) -> Path:
    points = [pose.point for pose in poses]
    if len(points) < 2:
        return tuple(points)
    kept = [points[0]]
    for point, after in zip(points[1:], points[2:]):
        if math.dist(kept[-1], point) + math.dist(point, after) > math.dist(kept[-1], after) + _DETOUR_M:
            kept.append(point)
    return (*kept, points[-1])
