"""Classes with a range of sizes. Each object of such a class gets a copy of the class with its measured size."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache

from namo_core.values.geometry import Point, rectangle
from namo_core.values.objects import ObjectClass, Size


def size_of(kind: ObjectClass) -> Size:
    """Return a class's length along x, its width along y, and its height."""
    along, across = zip(*kind.outline)
    return max(along) - min(along), max(across) - min(across), kind.height


def sized(family: ObjectClass, length: float, width: float, height: float) -> ObjectClass:
    """Return a class with the size within its ranges that is nearest to a measured one, to the millimetre.

    A class with no ranges is returned as it is.
    """
    if family.ranges is None:
        return family
    size = (min(max(value, low), high) for value, (low, high) in zip((length, width, height), family.ranges))
    length, width, height = (max(round(1000 * value), 1) / 1000 for value in size)
    return with_size(family, (length, width, height))


def largest(kind: ObjectClass) -> ObjectClass:
    return sized(kind, math.inf, math.inf, math.inf)


def smallest(kind: ObjectClass) -> ObjectClass:
    return sized(kind, 0, 0, 0)


@lru_cache(maxsize=1024)
def with_size(family: ObjectClass, size: Size) -> ObjectClass:
    """Return a class with exactly this size. Each grasp point keeps its distance from the side that it faces."""
    typical = size_of(family)

    def moved(value: float, old: float, new: float) -> float:
        return (
            value + math.copysign(1, value) * (new - old) / 2 if abs(value) > old / 2 else value * new / old
        )

    return replace(
        family,
        outline=rectangle(*size[:2]),
        grasps=tuple(Point(*map(moved, grasp, typical, size)) for grasp in family.grasps),
        height=size[2],
        ranges=None,
        measured_size=size,
    )
