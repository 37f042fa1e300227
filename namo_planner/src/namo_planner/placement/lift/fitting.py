"""Every place within reach into which a lifted object fits, however tightly."""

from __future__ import annotations

import math
from typing import Iterator, Tuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from namo_core.costmap.raster import rasterize_all
from namo_core.skills.planning import rounded
from namo_core.values.geometry import Point, Pose
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Ints, Mask
from namo_planner.simulated_map import SimulatedMove

_TURNS = 12
"""The object is turned by multiples of so many parts of a circle, from the yaw that it has."""
_COST_OF_SLANT_M = 0.5
"""What it costs to leave the object slanted against how it stood. Square to a wall, it takes up less room."""
_MAX_RELEASE_CELLS = 12_000
"""Only so many cells, the nearest, are tried as places for the robot to stand."""


def fitting_places(move: SimulatedMove, grasp: Grasp, allowed: Mask) -> Iterator[Tuple[Pose, Point]]:
    """Yield poses of the object, each with where the robot stands to put it there. The shortest carry comes first.

    The object covers only `allowed` cells. The first poses lie half of its extent apart. They are tested on the grid
    only, so some will fail, and the same places then follow with the object turned in other ways.
    """
    costmap, item, grid = move.costmap, move.item, move.costmap.grid
    others = (other.footprint for other in costmap.objects)
    floor = allowed & ~rasterize_all(grid, (*others, *move.keep_clear))
    cells = np.argwhere(costmap.reachable)
    carry = np.hypot(*(cells - move.grasps[grasp]).T).round(6) * grid.resolution
    nearest = np.argsort(carry, kind="stable")[:_MAX_RELEASE_CELLS]
    cells, carry = cells[nearest], carry[nearest]
    grasp_x, grasp_y = item.kind.grasps[grasp.index]
    held = np.subtract(item.kind.outline, (grasp_x, grasp_y))
    rim = shapely.get_coordinates(shapely.segmentize(shapely.linearrings(held), item.kind.extent / 2))

    found = []
    for turn in range(_TURNS):
        facing = Pose(*grid.center((0, 0)), item.pose.yaw + turn * math.tau / _TURNS)
        fitting = np.arange(len(cells))
        for offset in grid.cells(list(map(facing.to_world, (*held, *rim)))):
            rows, cols = (cells[fitting] + offset).T
            fitting = fitting[floor.take(rows * grid.cols + cols, mode="clip")]
        origin = np.subtract(facing.to_world((-grasp_x, -grasp_y)), facing.point)
        releases, slant = grid.centers(cells[fitting]), _COST_OF_SLANT_M if turn * 4 % _TURNS else 0.0
        yaws = np.full(len(fitting), facing.yaw)
        found.append(np.column_stack((carry[fitting] + slant, releases + origin, yaws, releases)))
    rows = np.concatenate(found)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    bins = np.floor(rows[:, 1:3] / (item.kind.extent / 2)).astype(np.int64) @ (1 << 32, 1)
    one_per_bin, one_per_bin_and_yaw = _firsts(bins), _firsts(bins + 1j * rows[:, 3])
    order = np.concatenate((one_per_bin, np.setdiff1d(one_per_bin_and_yaw, one_per_bin)))
    for _, x, y, yaw, *release in rows[order].tolist():
        yield rounded(x, y, math.remainder(yaw, math.tau)), Point(*release)


def _firsts(keys: ArrayLike) -> Ints:
    """Return the index at which each key first occurs, in ascending order."""
    return np.sort(np.unique(keys, return_index=True)[1])
