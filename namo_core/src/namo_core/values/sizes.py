"""Classes with a range of sizes. A measured object gets a class of its own, whose name holds its size.

Messages tell classes by name, so every node that knows `carton` also knows `carton@420x380x400`.
"""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import lru_cache
from typing import Mapping, Optional, Tuple

from namo_core.values.geometry import Point, rectangle
from namo_core.values.objects import ObjectClass

_SIZED = re.compile(r"(.+)@([1-9]\d{0,5})x([1-9]\d{0,5})x([1-9]\d{0,5})", re.DOTALL)


def family_of(kind: ObjectClass) -> str:
    """The name of the class as the user gave it."""
    match = _SIZED.fullmatch(kind.name)
    return match[1] if match else kind.name


def size_of(kind: ObjectClass) -> Tuple[float, float, float]:
    """Its length along x, its width along y, and its height."""
    along, across = zip(*kind.outline)
    return max(along) - min(along), max(across) - min(across), kind.height


def sized(family: ObjectClass, length: float, width: float, height: float) -> ObjectClass:
    """The member of a class with ranges that is nearest to a size. A class with none has only itself."""
    if family.ranges is None:
        return family
    size = (min(max(value, low), high) for value, (low, high) in zip((length, width, height), family.ranges))
    return _member(family, *(max(round(1000 * value), 1) for value in size))


def largest(kind: ObjectClass) -> ObjectClass:
    return sized(kind, math.inf, math.inf, math.inf)


def smallest(kind: ObjectClass) -> ObjectClass:
    return sized(kind, 0, 0, 0)


def class_named(name: str, classes: Mapping[str, ObjectClass]) -> Optional[ObjectClass]:
    match = None if name in classes else _SIZED.fullmatch(name)
    if match and match[1] in classes and classes[match[1]].ranges:
        return _member(classes[match[1]], *map(int, match.groups()[1:]))
    return classes.get(name)


@lru_cache(maxsize=1024)
def _member(family: ObjectClass, *millimetres: int) -> ObjectClass:
    """A grasp keeps its distance from the side that it faces."""
    size, typical = [value / 1000 for value in millimetres], size_of(family)

    def moved(value: float, old: float, new: float) -> float:
        return (
            value + math.copysign(1, value) * (new - old) / 2 if abs(value) > old / 2 else value * new / old
        )

    return replace(
        family,
        name=f"{family.name}@{'x'.join(map(str, millimetres))}",
        outline=rectangle(*size[:2]),
        grasps=tuple(Point(*map(moved, grasp, typical, size)) for grasp in family.grasps),
        height=size[2],
        ranges=None,
    )
