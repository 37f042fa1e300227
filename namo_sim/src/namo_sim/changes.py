"""The rule by which people change the objects between two goals."""

from __future__ import annotations

import math
from typing import Dict, Iterable, Sequence, Tuple

import shapely

from namo_core.values.geometry import Point
from namo_core.values.objects import MapObject
from namo_sim.scenario import Change

CHANGE_ROOM_M = 0.9
"""People put an object down only this far from the robot's outline and from every other object."""


def room_for(change: Change, objects: Iterable[MapObject], robot_at: Point, robot_radius: float) -> float:
    """Return the distance from a changed object to the robot's outline or another object, whichever is nearer.

    Taking an object away needs no room, so that gives infinity.
    """
    if change.placed is None:
        return math.inf
    shape = shapely.Polygon(change.placed.footprint)
    gaps = [shape.distance(shapely.Polygon(item.footprint)) for item in objects if item.id != change.item.id]
    return float(min([shape.distance(shapely.Point(robot_at)) - robot_radius, *gaps]))


def changes_with_room(
    changes: Iterable[Change], objects: Sequence[MapObject], robot_at: Point, robot_radius: float
) -> Tuple[Change, ...]:
    """Return the changes that can be made, if they are tried in order."""
    made = []
    for change in changes:
        if room_for(change, objects, robot_at, robot_radius) >= CHANGE_ROOM_M:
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
