"""Tracks the object that the robot pushes. A camera is too near to see all of it, but a laser sees its side."""

from __future__ import annotations

import math
from typing import Optional, Tuple

import numpy as np

from namo_core.values.geometry import Pose, poses_between
from namo_core.values.objects import MapObject, PushObservation
from namo_mapping.geometry.fitting import ObservedPoints, refine
from namo_mapping.geometry.shapes import Floats, shape_of, to_local
from namo_mapping.sources.laser import Scan
from namo_mapping.tracking.icp import ScanMatcher

_GATES = (0.12, 0.06, 0.035)
"""Each round of a fit takes the points within so many metres of the sides that face the laser."""
_PAST_CORNER = 0.035
"""It takes them up to so many metres past a side's ends. What lies further out may be the frame of a door."""
_MIN_POINTS = 8
_LASER_NOISE = 0.01
_LASER_LOST_S = 1.0
"""Detections are used once the scans of so many seconds have not shown the object."""
_KEYFRAME_M = 0.2
"""Scans are matched against one reference scan until the robot has moved this far."""


class PushedObjectTracker:
    """Estimates the object's pose relative to the robot, and how far the robot has really advanced.

    It works in the odometry frame, which never jumps. So its methods take the robot's pose both in the map, as
    `robot`, and in that frame, as `odometry`.
    """

    def __init__(self, item: MapObject, robot: Pose, odometry: Pose) -> None:
        self.item, self._shape = item, shape_of(item.kind.outline)
        self._last = robot.inverse.compose(item.pose)
        self._pose = odometry.compose(self._last)
        self._odometry, self._advance = odometry, 0.0
        self._fitted_at, self._is_in_scans = -math.inf, False
        self._keyframe: Optional[Tuple[ScanMatcher, Pose]] = None

    def add_scan(self, scan: Scan, time: float, robot: Pose, odometry: Pose) -> Optional[PushObservation]:
        """Return the observation from a scan in the map frame, or None if the laser does not see the object."""
        points = to_local(robot, scan.returns)[0]
        laser = to_local(robot, scan.origins[:1])[0, 0]
        expected = self._expected(points, laser, odometry)
        gaps = self._shape.distance(to_local(expected, points))[0]
        self._drive(ScanMatcher(points[gaps > 2 * _GATES[0]]), odometry)
        middle = robot.compose(expected).to_world(self._shape.polygon.centroid.coords[0])
        pose = None if scan.shows(middle, _GATES[-1]) else self._fit(points, laser, expected)
        if pose is None:
            self._is_in_scans = abs(time - self._fitted_at) < _LASER_LOST_S
            return None
        self._fitted_at, self._is_in_scans = time, True
        return self._observe(time, pose, odometry)

    def add_detection(
        self, item: MapObject, time: float, robot: Pose, odometry: Pose
    ) -> Optional[PushObservation]:
        """Return the observation from a detection, or None while a laser sees the object, which is more exact.

        Scans that are only late do not count as having lost the object. A camera at the bumper sees too little of it
        to tell how far it has gone, and one wrong pose would hide it from the laser as well.
        """
        if self._is_in_scans:
            return None
        if self._keyframe is None:
            self._advance += self._odometry.to_local(odometry).x
            self._odometry = odometry
        expected = odometry.inverse.compose(self._pose)
        return self._observe(
            time, self._shape.turned_like(robot.inverse.compose(item.pose), expected.yaw), odometry
        )

    def _observe(self, time: float, pose: Pose, odometry: Pose) -> PushObservation:
        self._pose, self._last = odometry.compose(pose), pose
        return PushObservation(time, pose, self._advance + self._odometry.to_local(odometry).x)

    def _expected(self, points: Floats, laser: Floats, odometry: Pose) -> Pose:
        """Return the pose in the robot's frame from which to fit the object.

        Since it was last seen, it may have stood, gone along with the robot, or first one and then the other.
        After readings that were missed these lie far apart, so the pose with the most points on it is taken.
        """
        stood = odometry.inverse.compose(self._pose)
        if math.dist(stood.point, self._last.point) <= _GATES[-1]:
            return stood
        poses = (stood, *poses_between(stood, self._last, self._shape.extent, _GATES[-1]))
        return max(poses, key=lambda pose: len(self._on(points, laser, pose, _GATES[-1])))

    def _on(self, points: Floats, laser: Floats, pose: Pose, gate: float) -> Floats:
        """Return the points within `gate` metres of the sides that a laser at `laser` sees of the object at `pose`.

        A wall beside a hidden side would otherwise draw that side to itself.
        """
        sensor = np.array(pose.to_local(laser.tolist()))
        return points[self._shape.on_facing_sides(to_local(pose, points)[0], sensor, gate, _PAST_CORNER)]

    def _fit(self, points: Floats, laser: Floats, pose: Pose) -> Optional[Pose]:
        """Return the object's pose fitted to points in the robot's frame, or None if too few lie on it."""
        for gate in _GATES:
            close = self._on(points, laser, pose, gate)
            if len(close) < _MIN_POINTS:
                return None
            sides = np.ones(len(close), bool)
            tolerance = np.full(len(close), _LASER_NOISE)
            observed = ObservedPoints(close, sides, tolerance, lambda spots: np.zeros(len(spots), bool))
            pose = Pose(*refine(self._shape, observed, pose, gate / 2 / _LASER_NOISE)[0].tolist())
        return pose

    def _drive(self, background: ScanMatcher, odometry: Pose) -> None:
        """Add the robot's motion since the last scan to its advance, by matching the background."""
        step = self._odometry.inverse.compose(odometry)
        self._odometry = odometry
        if self._keyframe is not None:
            matcher, before = self._keyframe
            now = matcher.locate(background, before.compose(step))
            step, self._keyframe = before.inverse.compose(now), (matcher, now)
        self._advance += step.x
        if self._keyframe is None or math.hypot(*self._keyframe[1]) > _KEYFRAME_M:
            self._keyframe = background, Pose(0, 0)
