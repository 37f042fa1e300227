"""The rule by which people change the objects between two goals."""

from __future__ import annotations

import math
from typing import Dict, Iterable, Sequence, Tuple

import shapely

from namo_core.values.footprint import body_at
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot
from namo_sim.scenario import Change

CHANGE_ROOM_M = 0.9
"""People put an object down only this far from the robot's outline and from every other object."""


def room_for(change: Change, objects: Iterable[MapObject], robot: Robot, robot_at: Pose) -> float:
    """Return the distance from a changed object to the robot's outline or another object, whichever is nearer.

    Taking an object away needs no room, so that gives infinity.
    """
    if change.placed is None:
        return math.inf
    shape = shapely.Polygon(change.placed.footprint)
    gaps = [shape.distance(shapely.Polygon(item.footprint)) for item in objects if item.id != change.item.id]
    if robot.footprint:
        gaps.append(shape.distance(body_at(robot, robot_at)))
    else:
        gaps.append(shape.distance(shapely.Point(robot_at.point)) - robot.radius)
    return float(min(gaps))


def changes_with_room(
    changes: Iterable[Change], objects: Sequence[MapObject], robot: Robot, robot_at: Pose
) -> Tuple[Change, ...]:
    """Return the changes that can be made, if they are tried in order."""
    made = []
    for change in changes:
        if room_for(change, objects, robot, robot_at) >= CHANGE_ROOM_M:
            made.append(change)
            objects = after_changes(objects, [change])
    return tuple(made)


def after_changes(objects: Iterable[MapObject], changes: Iterable[Change]) -> Tuple[MapObject, ...]:
    """Return the objects as some changes leave them."""
    by_id: Dict[str, MapObject] = {item.id: item for item in objects}
    for change in changes:
        if change.placed is None:
            by_id.pop(change.item.id, None)
        else:
            by_id[change.item.id] = change.placed
    return tuple(by_id.values())
