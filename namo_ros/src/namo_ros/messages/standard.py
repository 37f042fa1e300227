"""Poses, paths and grids, in the messages of geometry_msgs and nav_msgs."""

from __future__ import annotations

import math
from typing import Any, Iterable, List, Optional, Sequence

import numpy as np
import rospy
from geometry_msgs import msg as geometry
from nav_msgs import msg as nav

from namo_core.errors import InputError
from namo_core.values.checks import check_count, check_grid, check_numbers
from namo_core.values.geometry import Path, Point, Pose, bearing
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Layer, Occupancy
from namo_ros.arrays import FastGrid, wire_array

_MAX_PATH_POINTS = 200_000
_ROUTE_STEP = 0.25
_OCCUPIED_FROM = 50


def yaw_from(turn: geometry.Quaternion) -> float:
    x, y, z, w = turn.x, turn.y, turn.z, turn.w
    return math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)


def pose_msg(pose: Pose) -> geometry.Pose2D:
    return geometry.Pose2D(*pose)


def pose_from(message: geometry.Pose2D, name: str = "pose") -> Pose:
    pose = Pose(message.x, message.y, message.theta)
    check_numbers(pose, name)
    return pose


def pose3_msg(pose: Pose, z: float = 0.0) -> geometry.Pose:
    turn = geometry.Quaternion(0, 0, math.sin(pose.yaw / 2), math.cos(pose.yaw / 2))
    return geometry.Pose(geometry.Point(pose.x, pose.y, z), turn)


def pose3_from(message: geometry.Pose, name: str = "pose") -> Pose:
    """Return the planar part of a pose. An orientation left at all zeros counts as no turn."""
    place, turn = message.position, message.orientation
    check_numbers((place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w), name)
    return Pose(place.x, place.y, yaw_from(turn))


def stamped_msg(pose: Pose, frame: str) -> geometry.PoseStamped:
    """Return a pose in a frame, stamped with the present time."""
    return geometry.PoseStamped(rospy.Header(0, rospy.Time.now(), frame), pose3_msg(pose))


def path_msg(path: Iterable[Sequence[float]]) -> List[geometry.Point]:
    return [geometry.Point(point[0], point[1], 0) for point in path]


def route_msg(path: Path, frame: str, heading: Optional[float] = None) -> nav.Path:
    """Return a path with a pose at least every 0.25 m, each facing the next.

    The last pose has the yaw `heading`, or without one that of the pose before it.
    """
    header, poses = rospy.Header(0, rospy.Time.now(), frame), []
    for start, end in zip(path, path[1:]):
        leg, length = Pose(*start, bearing(start, end)), math.dist(start, end)
        poses += [leg.compose(Pose(along, 0)) for along in np.arange(0, length, _ROUTE_STEP).tolist()]
    if heading is None:
        heading = poses[-1].yaw if poses else 0.0
    poses += [Pose(*point, heading) for point in path[-1:]]
    return nav.Path(header, [geometry.PoseStamped(header, pose3_msg(pose)) for pose in poses])


def path_from(points: Sequence[Any], name: str = "path") -> Path:
    check_count(len(points), name, _MAX_PATH_POINTS)
    path = tuple(Point(point.x, point.y) for point in points)
    check_numbers((number for point in path for number in point), name)
    return path


def occupancy_msg(grid: Grid, occupancy: Occupancy, frame: str, stamp: rospy.Time) -> Any:
    message = FastGrid(header=rospy.Header(0, stamp, frame), data=wire_array(occupancy, np.int8))
    info = message.info
    info.resolution, info.height, info.width, info.origin = (
        grid.resolution,
        *grid.shape,
        pose3_msg(grid.origin),
    )
    return message


def grid_from(message: Any) -> Grid:
    """Return the geometry of an occupancy grid."""
    info = message.info
    # The field has 32 bits: 0.02 arrives as 0.0199999996, which would shift the far cells.
    resolution = float(str(np.float32(info.resolution)))
    return check_grid(
        Grid(pose3_from(info.origin, "grid origin"), resolution, info.height, info.width), "grid"
    )


def cell_values_from(message: Any) -> Layer:
    """Return the values of an occupancy grid as they are, in rows and columns."""
    grid = grid_from(message)
    if len(message.data) != grid.rows * grid.cols:
        raise InputError(f"grid: has {len(message.data):,} values for {grid.cols} x {grid.rows} cells")
    return np.asarray(message.data, np.int8).reshape(grid.shape)


def occupancy_from(message: Any) -> Occupancy:
    """Return FREE, OCCUPIED or UNKNOWN for each cell of an occupancy grid."""
    values = cell_values_from(message)
    occupied, unknown = (values >= _OCCUPIED_FROM).view(np.int8), (values < FREE).view(np.int8)
    return occupied * np.int8(OCCUPIED) + unknown * np.int8(UNKNOWN)
