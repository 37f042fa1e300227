"""Decides which known object each detection without an id is."""

from __future__ import annotations

import math
from typing import List, Optional, Sequence

import numpy as np

from namo_core.values.objects import MapObject
from namo_core.values.sizes import size_of
from namo_mapping.geometry.shapes import shape_of

_GATE = 0.15
"""A detection may be this many metres from its object, or as far as the object reaches if that is more."""
_SAME_SIZE = 0.03
"""Two measured sizes that differ by less than this many metres are the same."""


def match(
    found: Sequence[MapObject], known: Sequence[MapObject], gate: float = _GATE
) -> List[Optional[MapObject]]:
    """Return, for each of `found`, the known object that it is, or None. The sum of squared distances is minimal."""
    from scipy.optimize import linear_sum_assignment  # Slow to import, and only this needs it.

    def cost(one: MapObject, other: MapObject) -> float:
        dist = math.dist(one.pose.point, other.pose.point)
        fits = one.kind.name == other.kind.name and dist < max(gate, other.kind.extent)
        return dist * dist if fits else math.inf

    costs = np.array([[cost(one, other) for other in known] for one in found]).reshape(len(found), len(known))
    matches: List[Optional[MapObject]] = [None] * len(found)
    for row, col in zip(*linear_sum_assignment(np.minimum(costs, 1e6))):
        if costs[row, col] < math.inf:
            matches[row] = known[col]
    return matches


def as_known(found: MapObject, known: MapObject) -> MapObject:
    """Return a detection with a known object's id, and with its size unless that is clearly off.

    Of the poses that look alike, it gets the one nearest to the known object's.
    """
    is_same = np.abs(np.subtract(size_of(found.kind), size_of(known.kind))).max() < _SAME_SIZE
    kind = known.kind if is_same else found.kind
    return MapObject(known.id, kind, shape_of(kind.outline).turned_like(found.pose, known.pose.yaw))
