"""What people do to the true world's objects between two goals."""

from __future__ import annotations

import math
from typing import Iterable, Tuple

import shapely

from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_sim.scenario import Change
from namo_sim.world.true_world import TrueWorld

CHANGE_ROOM_M = 0.9
"""People put an object down only this far from the robot's outline and from every other object."""


def room_round(item: MapObject, objects: Iterable[MapObject], robot_at: Point, robot_radius: float) -> float:
    """Return the distance from an object to the robot's outline, or to the nearest other object if that is less."""
    shape = shapely.Polygon(item.footprint)
    gaps = (shape.distance(shapely.Polygon(other.footprint)) for other in objects if other.id != item.id)
    return float(min(shape.distance(shapely.Point(robot_at)) - robot_radius, min(gaps, default=math.inf)))


def apply_changes(world: TrueWorld, changes: Iterable[Change]) -> Tuple[Change, ...]:
    """Make some changes in order, and return those that were made.

    A change is left out if it has less room than CHANGE_ROOM_M, or if the robot holds its object.
    """
    made = []
    for change in changes:
        if world.load is not None and world.load.item.id == change.item.id:
            continue
        if change.pose is None:
            world.remove(change.item.id)
            made.append(change)
            continue
        item = change.item.at(change.pose)
        if (
            room_round(item, world.listed, world.pose.point, world.scenario.task.robot.radius)
            >= CHANGE_ROOM_M
        ):
            world.put(item)
            made.append(change)
    return tuple(made)
