"""Checking a recorded push against the true world."""

from __future__ import annotations

import math

import numpy as np
import shapely

from namo_core.errors import InvalidRun
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.push.lanes import slid_over
from namo_core.values.actions import ManipulationAction
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject

_MAX_SLANT = math.radians(5)
"""How far from square to the object's side a push may be."""
_MAX_TURN = 0.02
"""How far the object may turn, in radians."""


def validate_push(world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
    """Replay a push. Raises `InvalidRun` unless it is one straight, square drive through the object's centroid."""
    if len(action.path) != 2 or action.path[0] == action.path[1]:
        raise InvalidRun("a push is one straight line")
    line, placed = Pose(*action.path[0], bearing(*action.path)), item.at(action.to)
    before, after = shapely.Polygon(item.footprint), shapely.Polygon(placed.footprint)
    ahead, aside = Pose(*item.pose.point, line.yaw).to_local(action.to)
    if ahead <= 0 or abs(aside) > world.slack or abs(wrap_angle(action.to.yaw - item.pose.yaw)) > _MAX_TURN:
        raise InvalidRun(f"{item.id} does not go straight ahead without turning")
    centroid = line.to_local(before.centroid.coords[0])
    if centroid.x <= 0 or abs(centroid.y) > world.slack:
        raise InvalidRun(f"the push does not aim at the centroid of {item.id}")
    if abs(math.cos(_direction_of_side_met(before, line.point) - line.yaw)) > _MAX_SLANT:
        raise InvalidRun(f"the push is not square to a side of {item.id}")
    if not _ends_against(world, action, after) or centroid.x + ahead <= math.dist(*action.path):
        raise InvalidRun(f"the robot does not end against {item.id}")
    world.take(item)
    world.drive(action.path)
    world.sweep(item, slid_over(item, action.to))
    world.put(placed, sensed=False)


def _ends_against(world: GroundTruth, action: ManipulationAction, shape: shapely.Polygon) -> bool:
    """Return whether the robot ends a push touching a shape, give or take the slack."""
    if not world.robot.footprint:
        return bool(abs(shape.distance(shapely.Point(action.path[1])) - world.robot.radius) <= world.slack)
    body = body_at(world.robot, action.track[1])
    return bool(body.distance(shape) <= world.slack and not body.buffer(-world.slack).intersects(shape))


def _direction_of_side_met(shape: shapely.Polygon, start: Point) -> float:
    """Return the direction of the first side on the line from `start` to the centroid, or else of the nearest."""
    corners = np.array(shape.exterior.coords)
    sides = shapely.linestrings(np.stack((corners[:-1], corners[1:]), axis=1))
    missed = ~shapely.intersects(sides, shapely.LineString([start, shape.centroid]))
    first = np.lexsort((shapely.distance(sides, shapely.Point(start)), missed))[0]
    return bearing(corners[first], corners[first + 1])
