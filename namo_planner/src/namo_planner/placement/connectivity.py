"""Whether a placed object would cut the floor in two."""

from __future__ import annotations

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import Patch, inflate
from namo_core.kernels.flood import flood
from namo_core.values.geometry import Point
from namo_core.values.grid import Cell, Grid, Mask
from namo_core.values.objects import MapObject


def divides_floor(
    grid: Grid, floor: Mask, placed: MapObject, inflated: Patch, seed: Cell, reach: float
) -> bool:
    """Return whether an object's `inflated` footprint cuts `seed` off from floor that it is connected to now.

    The test is local. It looks at the border of a square that extends `reach` metres from the object.
    """
    rows, cols = grid.window(grid.cell(placed.pose.point), reach + 2 * grid.resolution)
    free = floor[rows, cols].copy()
    local_seed = (seed.row - rows.start, seed.col - cols.start)
    before = flood(free, *local_seed)
    local_window = tuple(
        slice(inner.start - outer.start, inner.stop - outer.start)
        for inner, outer in zip(inflated.window, (rows, cols))
    )
    free[local_window] &= ~inflated.mask
    lost = before & ~flood(free, *local_seed)
    return bool(lost[0].any() or lost[-1].any() or lost[:, 0].any() or lost[:, -1].any())


def blocks_passing(
    costmap: Costmap, placed: MapObject, release: Point, distance: float, margin: float
) -> bool:
    """Return whether a robot that has let go of an object could not pass it with `margin` metres to spare.

    The robot stands at `release`, `distance` metres from the object's origin. `costmap` must not hold the object.
    """
    grid, radius = costmap.grid, costmap.robot.radius
    base_cell, inflated = grid.cell(release), inflate(grid, placed, radius + margin)
    if inflated.holds(base_cell):  # The robot itself stands within the margin.
        inflated = costmap.inflated_footprint(placed)
    reach = max(placed.kind.extent + 2 * radius + margin, distance + radius)
    return divides_floor(grid, costmap.free_or_unknown, placed, inflated, base_cell, reach)
