"""The floor that the robot covers."""

from __future__ import annotations

from functools import lru_cache
from typing import Iterable

import numpy as np
import shapely

from namo_core.values.geometry import Outline, Point, Pose, PosePath, interpolated
from namo_core.values.grid import Floats
from namo_core.values.snapshot import Robot


@lru_cache(maxsize=16)
def outline_of(robot: Robot) -> Outline:
    """Return the robot's outline in its own frame: its footprint with the padding, or else its disc."""
    if robot.footprint and not robot.padding:
        return robot.footprint
    if robot.footprint:
        shape = shapely.Polygon(robot.footprint).buffer(robot.padding, quad_segs=2)
    else:
        shape = shapely.Point(0, 0).buffer(robot.radius)
    return tuple(Point(*corner) for corner in shape.exterior.coords[:-1])


def outline_at(robot: Robot, pose: Pose) -> Outline:
    """Return the robot's outline in the map frame, when it is at a pose."""
    return tuple(map(pose.to_world, outline_of(robot)))


def body_at(robot: Robot, pose: Pose) -> shapely.Polygon:
    """Return the floor that the robot covers at a pose."""
    return shapely.Polygon(outline_at(robot, pose))


def bodies_at(robot: Robot, poses: Iterable[Pose]) -> shapely.Geometry:
    """Return an array with `body_at` for each of some poses."""
    x, y, yaw = np.array(list(poses)).reshape(-1, 3).T[:, :, None]
    corners = np.array(outline_of(robot)) @ (1, 1j) * np.exp(1j * yaw) + x + 1j * y
    return shapely.polygons(np.stack((corners.real, corners.imag), axis=-1))


def poses_along(robot: Robot, track: PosePath, spacing: float) -> PosePath:
    """Return a track with so many poses added that no point of the robot moves over `spacing` metres between two."""
    return interpolated(track, robot.radius, spacing)


def distances_to_body(robot: Robot, pose: Pose, points: Floats) -> Floats:
    """Return how far each of (n, 2) points is from the robot at a pose. It is at most 0 for a point under the robot."""
    if robot.footprint:
        return np.asarray(shapely.distance(body_at(robot, pose), shapely.points(points)))
    return np.asarray(np.hypot(*(points - pose.point).T) - robot.radius)
