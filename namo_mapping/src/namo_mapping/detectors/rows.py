"""Tells two objects side by side from one piece of furniture, which small outlines could tile just as well."""

from __future__ import annotations

import math
from typing import List, Optional, Sequence

import shapely

from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.cloud import Cloud
from namo_mapping.detectors.verification import ONLY_FRONT
from namo_mapping.geometry.shapes import on_objects

_SHARED = 0.07
"""Two fits that share more than this part of their area cannot both be objects."""
_TOUCHING = 0.035
"""Two fits touch if their gap is at most this many metres."""
_APART = 0.16
"""Beyond this gap they are separate. Below it, the points in the gap decide."""


def in_rows(
    cloud: Cloud,
    proposed: Sequence[MapObject],
    rejections: Sequence[Optional[Rejection]],
    standing: Sequence[MapObject],
) -> List[Optional[Rejection]]:
    """Return the rejection of each proposed fit, or None, once its neighbours are taken into account.

    `rejections` are the results for each fit alone, and `standing` the known objects. Two objects may touch, but not
    three.
    """
    everything = [*proposed, *standing]
    fronts = [rejection.item for rejection in rejections if rejection and rejection.reason == ONLY_FRONT]

    def verify(item: MapObject, own: Optional[Rejection]) -> Optional[Rejection]:
        # An object may be accepted by its front alone, so fronts are also checked for being one long thing.
        if own is None:
            neighbours = everything
        elif item in fronts:
            neighbours = [*fronts, *standing]
        else:
            neighbours = []
        if _is_part_of_more(cloud, item, neighbours):
            return Rejection(item, "it may be part of something larger")
        if own is None and any(
            rejection and rejection.item in _touching(item, everything) for rejection in rejections
        ):
            return Rejection(item, "it touches something that is not yet known")
        return own

    def is_confirmed_by_neighbour(item: MapObject, rejection: Rejection) -> bool:
        """Return whether an accepted object of its class hides its side, and so shows how deep the row is."""
        twins = [other for other in everything if other is not item and _gap(item, other) < 2 * _TOUCHING]
        sure = [other for other in twins if not any(each and each.item is other for each in given)]
        return rejection.reason == ONLY_FRONT and any(other.kind == item.kind for other in sure)

    given = rejections
    rejections = [
        None if rejection and is_confirmed_by_neighbour(item, rejection) else rejection
        for item, rejection in zip(proposed, given)
    ]
    return [verify(item, rejection) for item, rejection in zip(proposed, rejections)]


def _touching(item: MapObject, others: Sequence[MapObject]) -> List[MapObject]:
    """Return those of `others` that touch an object."""
    return [other for other in others if other is not item and _gap(item, other) <= _TOUCHING]


def _is_part_of_more(cloud: Cloud, item: MapObject, others: Sequence[MapObject]) -> bool:
    """Return whether a fit stands in a row of three or more, or is of one piece with another."""
    row = _touching(item, others)
    is_long = len(row) > 1 or any(len(_touching(other, others)) > 1 for other in row)
    return is_long or any(is_one_piece(cloud, item, other) for other in others if other is not item)


def is_one_piece(cloud: Cloud, one: MapObject, other: MapObject) -> bool:
    """Return whether a surface bridges the gap between two fits, or they overlap."""
    gap = _gap(one, other)
    if not gap:
        first = shapely.Polygon(one.footprint)
        second = shapely.Polygon(other.footprint)
        return bool(first.intersection(second).area > _SHARED * first.area)
    if not _TOUCHING < gap < _APART:
        return False
    points = cloud.points[cloud.points[:, 2] > one.kind.height / 2, :2]
    for item in (one, other):
        points = points[on_objects(points, [item], 0.6 * gap)]
    return len(points) > 5


def _gap(one: MapObject, other: MapObject) -> float:
    """Return the distance between two footprints in metres, or infinity if they are far apart."""
    if math.dist(one.pose.point, other.pose.point) > one.kind.extent + other.kind.extent + _APART:
        return math.inf
    return float(shapely.Polygon(one.footprint).distance(shapely.Polygon(other.footprint)))
