"""Whether a placed object would narrow a passage, or stand in front of a doorway."""

from __future__ import annotations

import math
from itertools import islice
from typing import Iterator, Optional, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.kernels.flood import flood
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject

_SURROUNDINGS_IN_AISLES = 0.5
"""The test looks so many aisle widths past the floor that the object takes up."""
_BIN_M = 0.2
"""Placements in one square of this size count as close to each other."""


class AisleTest:
    """Tests many placements of one object. It saves time by rejecting those close to one that it has rejected."""

    def __init__(self, costmap: Costmap, aisle: float) -> None:
        self._costmap, self._aisle = costmap, aisle
        self._rejected: Set[Tuple[int, int]] = set()

    def allows(self, placed: MapObject) -> bool:
        place = (math.floor(placed.pose.x / _BIN_M), math.floor(placed.pose.y / _BIN_M))
        if place not in self._rejected and narrows_passage(self._costmap, placed, self._aisle):
            self._rejected.add(place)
        return place not in self._rejected


def narrows_passage(costmap: Costmap, placed: MapObject, aisle: float) -> bool:
    """Return whether an object leaves less than `aisle` metres on the way between two parts of the floor.

    The object is grown until the robot fits only through those gaps beside it that are as wide as an aisle. If that
    cuts the floor in two, the object narrows a passage. A doorway that is narrower than an aisle is protected too,
    since the robot passes through it. `costmap` must not hold the object.
    """
    grid, radius = costmap.grid, costmap.robot.radius
    if aisle <= 0:
        return False
    growth = max(aisle - radius + costmap.robot.margin, radius)
    rows, cols = grid.window(
        grid.cell(placed.pose.point), placed.kind.extent + growth + _SURROUNDINGS_IN_AISLES * aisle
    )
    before = np.ascontiguousarray(costmap.free_or_unknown[rows, cols])
    (grown_rows, grown_cols), grown = inflate(grid, placed, growth)
    taken = np.zeros_like(before)
    taken[
        grown_rows.start - rows.start : grown_rows.stop - rows.start,
        grown_cols.start - cols.start : grown_cols.stop - cols.start,
    ] = grown
    return any(_is_divided(floor & ~taken) for floor in _parts(before, seeds=before & taken))


def _is_divided(mask: Mask) -> bool:
    return len(list(islice(_parts(mask), 2))) == 2


def _parts(mask: Mask, seeds: Optional[Mask] = None) -> Iterator[Mask]:
    """Yield the connected parts of a mask, or only those that hold one of the `seeds`."""
    left = (mask if seeds is None else seeds).copy()
    while left.any():
        part = flood(mask, *divmod(int(left.argmax()), mask.shape[1]))
        left &= ~part
        yield part
