"""Zones on the map: their cells, and which of them a shape touches."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache
from typing import Iterable, Tuple

import numpy as np
import shapely

from namo_core.costmap.raster import rasterize_all
from namo_core.errors import InputError
from namo_core.values.actions import PlanRequest
from namo_core.values.grid import OCCUPIED, Grid, Mask
from namo_core.values.snapshot import Goal, Snapshot
from namo_core.values.zones import Zone, Zones, polygons_of


def with_keep_out(snapshot: Snapshot, keep_out: Tuple[Zone, ...]) -> Snapshot:
    """Return a snapshot in which the cells of some zones are occupied. They are never stale, as no look clears them."""
    if not keep_out:
        return snapshot
    cells = zone_mask(snapshot.grid, keep_out)
    stale = None if snapshot.stale is None else snapshot.stale & ~cells
    return replace(snapshot, occupancy=np.where(cells, np.int8(OCCUPIED), snapshot.occupancy), stale=stale)


def with_zones(request: PlanRequest, zones: Zones) -> PlanRequest:
    """Return a request whose plan must also keep to some zones.

    Raises InputError if its goal lies in a keep-out zone, unless the robot holds a load, which needs a place anyway.
    """
    task = request.task
    if request.snapshot.load is None:
        check_goal_is_allowed(task.goal, zones.keep_out)
    keep_clear = tuple(dict.fromkeys(polygons_of(zones.keep_clear) + task.keep_clear))
    snapshot = with_keep_out(request.snapshot, zones.keep_out)
    return replace(request, snapshot=snapshot, task=replace(task, keep_clear=keep_clear))


@lru_cache(maxsize=4)
def zone_mask(grid: Grid, zones: Tuple[Zone, ...]) -> Mask:
    """Return every cell of a grid that one of some zones overlaps."""
    mask = rasterize_all(grid, polygons_of(zones))
    mask.setflags(write=False)
    return mask


def zones_near(zones: Iterable[Zone], shape: shapely.Geometry, distance: float = 0.0) -> Tuple[Zone, ...]:
    """Return the zones that come within `distance` metres of a shape."""
    return tuple(zone for zone in zones if shape_of(zone).distance(shape) <= distance)


@lru_cache(maxsize=256)
def shape_of(zone: Zone) -> shapely.Geometry:
    return shapely.union_all([shapely.make_valid(shapely.Polygon(polygon)) for polygon in zone.polygons])


def check_goal_is_allowed(goal: Goal, keep_out: Iterable[Zone]) -> None:
    """Raise `InputError` if the centre of a goal lies in a keep-out zone."""
    for zone in zones_near(keep_out, shapely.Point(goal.center)):
        x, y = goal.center
        raise InputError(
            f"the goal ({x:.2f}, {y:.2f}) lies in the keep-out zone {zone.name}; move the goal, or remove the zone"
        )
