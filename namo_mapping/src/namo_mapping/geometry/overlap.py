"""Tells whether two objects stand in the same place."""

from __future__ import annotations

import math

import shapely

from namo_core.values.objects import MapObject


def overlap(first: MapObject, second: MapObject, share: float = 0.15) -> bool:
    """Return whether two objects have a `share` of the smaller one's floor in common.

    The default is more than errors of pose explain.
    """
    if math.dist(first.pose.point, second.pose.point) > first.kind.extent + second.kind.extent:
        return False
    one = shapely.Polygon(first.footprint)
    other = shapely.Polygon(second.footprint)
    return bool(one.intersection(other).area > share * min(one.area, other.area))
