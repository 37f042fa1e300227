"""Where a lifted object may be put down, and random draws of such places."""

from __future__ import annotations

import math
from random import Random
from typing import Iterable, Optional

import numpy as np

from namo_core.costmap.base_cells import keeps_clear, objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import Patch, inflate, rasterize
from namo_core.skills.planning import MoveContext, Sampling, rounded
from namo_core.values.geometry import Outline, Pose
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.objects import MapObject

_TRIES = 200
"""After so many rejected poses, a set of placements is taken to be empty."""


def can_put_down(costmap: Costmap, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
    """Return whether an object lies on known free floor, clear of other objects and of `keep_clear`.

    This is the paper's condition (ii). The object keeps twice the robot's margin, because an error of heading moves
    the load further than the base.
    """
    footprint, grid, margin = placed.footprint, costmap.grid, 2 * costmap.robot.margin
    return (
        all(grid.contains(grid.cell(corner)) for corner in footprint)
        and floor_is_clear(costmap, inflate(grid, placed, margin) if margin else rasterize(grid, footprint))
        and all(other.id == placed.id for other in objects_on(costmap.objects, footprint, margin))
        and keeps_clear(placed, keep_clear, margin)
    )


def floor_is_clear(costmap: Costmap, patch: Patch, optimistic: bool = False) -> bool:
    """Return whether some cells are free in the static map. If `optimistic`, unknown cells count as free."""
    cells = costmap.snapshot.occupancy[patch.window][patch.mask]
    return not np.count_nonzero(cells == OCCUPIED if optimistic else cells != FREE)


def sample_placement(move: MoveContext, sampling: Sampling, rng: Random) -> Optional[Pose]:
    """Draw a valid placement, within `r` of the object with probability `p_loc` (Eq. 5)."""
    pose = _sample_within(move, sampling.r, rng) if rng.random() < sampling.p_loc else None
    return pose or _sample_within(move, math.inf, rng)


def _sample_within(move: MoveContext, radius: float, rng: Random) -> Optional[Pose]:
    """Draw uniformly, by rejection. The first corner is what is drawn, as it lies on free floor whatever the shape."""
    costmap, item = move.costmap, move.item
    grid, occupancy, corner = costmap.grid, costmap.snapshot.occupancy, item.kind.outline[0]
    rows, cols = costmap.known_box
    if radius < math.inf:
        near = grid.window(grid.cell(item.pose.point), radius + item.kind.extent + grid.resolution)
        rows, cols = (slice(max(a.start, b.start), min(a.stop, b.stop)) for a, b in zip(near, (rows, cols)))
    tries = 0
    for _ in range(100 * _TRIES):
        row = rows.start + rng.random() * (rows.stop - rows.start)
        col = cols.start + rng.random() * (cols.stop - cols.start)
        if occupancy[int(row), int(col)] != FREE:
            continue
        yaw = (rng.random() - 0.5) * math.tau
        origin = Pose(*grid.point(row, col), yaw).to_world((-corner.x, -corner.y))
        pose = rounded(*origin, yaw)
        if (
            math.dist(origin, item.pose.point) <= radius
            and _corners_are_free(costmap, item, pose)
            and can_put_down(costmap, item.at(pose), move.keep_clear)
        ):
            return pose
        tries += 1
        if tries == _TRIES:
            break
    return None


def _corners_are_free(costmap: Costmap, item: MapObject, pose: Pose) -> bool:
    """Test the corners alone, which rules out most poses in a tenth of the time of the full test."""
    grid, occupancy = costmap.grid, costmap.snapshot.occupancy
    cells = (grid.cell(pose.to_world(corner)) for corner in reversed(item.kind.outline))
    return all(grid.contains(cell) and occupancy[cell] == FREE for cell in cells)
