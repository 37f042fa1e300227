"""Finds how a robot that stands too near something can step out of the inflation."""

from __future__ import annotations

import math
from typing import Optional

import numpy as np
import shapely

from namo_core.values.geometry import Point
from namo_core.values.grid import FREE, Mask
from namo_core.values.snapshot import Snapshot


def find_escape(snapshot: Snapshot, free: Mask, radius: float) -> Optional[Point]:
    """Return the centre of the nearest cell of `free` that the robot can drive straight to, or None.

    The cell is at most the robot's diameter away, and the drive brings it no nearer to an obstacle than it is now.
    """
    grid, here = snapshot.grid, snapshot.pose.point
    cell = grid.cell(here)
    if not grid.contains(cell):
        return None
    window = grid.window(cell, 3 * radius)
    corner = (window[0].start, window[1].start)
    targets = grid.centers(np.argwhere(free[window]) + corner)
    distances = np.hypot(*(targets - here).T)
    order = np.argsort(distances.round(9), kind="stable")

    solid = grid.centers(np.argwhere(snapshot.occupancy[window] != FREE) + corner)
    # Cells count by their centres here, so the rest is shrunk by half a cell to match.
    half = grid.resolution / 2
    shapes = [(shapely.multipoints(solid), half), (shapely.linearrings(grid.outline), 0.0)]
    shapes += [
        (shapely.polygons(item.footprint), 0.0)
        for item in snapshot.objects
        if math.dist(item.pose.point, here) < 3 * radius + item.kind.extent
    ]

    def clearance(shape: shapely.Geometry) -> float:
        return min(shape.distance(other) - shrink for other, shrink in shapes if not other.is_empty)

    least = max(clearance(shapely.points(here)) - half / 2, half / 2)
    for index in order[distances[order] <= 2 * radius]:
        if clearance(shapely.linestrings([here, targets[index]])) >= least:
            return Point(*map(float, targets[index]))
    return None
