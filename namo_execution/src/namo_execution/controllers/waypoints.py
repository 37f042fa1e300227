"""Holding move_base to a route: the goals to send it, and the map to give it."""

from __future__ import annotations

import math
from typing import Any, List, Tuple

import numpy as np
import shapely

from namo_core.configuration.sections import Driving
from namo_core.values.extent import upright
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Path, Pose, bearing, split_path
from namo_core.values.grid import FREE, OCCUPIED, Grid, Mask, Occupancy
from namo_core.values.snapshot import Robot, Snapshot

_BENEATH = 0.85
"""The share of the robot's size within which the route map is always free."""


def waypoints(path: Path, start: Pose, driving: Driving) -> List[Pose]:
    """Return a move_base goal for each corner of a route, facing the direction in which the robot arrives.

    A differential drive stops and turns for each goal that it reaches, so there are as few as `tolerance`
    and `spacing` allow, and a leg too short to steer along keeps the heading.
    """
    line = shapely.linestrings([start.point, *path])
    corners = shapely.simplify(line, max(driving.tolerance, 1e-9), preserve_topology=False)
    if corners.length == 0:
        return [Pose(*path[-1], start.yaw)]
    goals, last = [], start
    for x, y in shapely.get_coordinates(shapely.segmentize(corners, driving.spacing))[1:].tolist():
        steerable = math.dist(last.point, (x, y)) > max(driving.tolerance, 1e-9)
        last = Pose(x, y, bearing(last, (x, y)) if steerable else last.yaw)
        goals.append(last)
    return goals


def handover_at(
    before: Pose, corner: Pose, after: Pose, snapshot: Snapshot, clearance: float, most: float
) -> float:
    """Return how far before a corner the next goal may be sent, which is at `most` metres.

    The base then cuts the corner. That must not take it within `clearance` of an object, which it would shove.
    """
    objects = [shapely.Polygon(item.footprint) for item in snapshot.objects]
    for metres in (most, most / 2):
        cut = shapely.LineString([split_path((corner.point, before.point), metres)[0][-1], after.point])
        if all(cut.distance(shape) >= clearance for shape in objects):
            return metres
    return most / 4


def route_map(snapshot: Snapshot, path: Path, robot: Robot, corridor: float) -> Tuple[Grid, Occupancy]:
    """Return the map for move_base: FREE on known free floor along the route and under the robot, else OCCUPIED."""
    source, grid, here = snapshot.grid, upright(snapshot.grid), snapshot.pose.point
    line = shapely.linestrings([here, here, *path])
    lane = line.buffer(robot.radius + corridor)
    for item in snapshot.objects:
        shape = shapely.polygons(item.footprint)
        if shape.intersects(lane):
            lane = lane.difference(shape.buffer(grid.resolution / 2))
    result = np.full(grid.shape, OCCUPIED, np.int8)
    if lane.is_empty:
        return grid, result
    low, high = np.clip(grid.cells(lane.bounds), 0, np.subtract(grid.shape, 1))
    cells = np.indices(high - low + 1).reshape(2, -1).T + low
    centers = grid.centers(cells)
    known = source.cells(centers)
    keep = shapely.contains_xy(lane, centers) & ((known >= 0) & (known < source.shape)).all(axis=1)
    values = snapshot.occupancy[tuple(known[keep].T)]
    underneath = _is_under(robot, snapshot.pose, centers[keep], 1.0)
    result[tuple(cells[keep][(values == FREE) | (underneath & (values != OCCUPIED))].T)] = FREE
    # After a jump of the pose the map may show something beneath the robot, and move_base would never leave.
    result[tuple(cells[_is_under(robot, snapshot.pose, centers, _BENEATH)].T)] = FREE
    return grid, result


def _is_under(robot: Robot, pose: Pose, points: Any, share: float) -> Mask:
    """Return which of (n, 2) points a robot at `pose` would cover, if it had only a share of its size."""
    offsets = points - pose.point
    if robot.footprint:
        return np.asarray(shapely.contains_xy(body_at(robot, pose), offsets / share + pose.point), bool)
    return np.asarray(np.hypot(*offsets.T) <= share * robot.radius)
