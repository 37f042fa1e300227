"""Whether an object cuts the floor in two."""

from __future__ import annotations

from namo_core.costmap.raster import Patch
from namo_core.kernels.flood import flood
from namo_core.values.grid import Cell, Grid, Mask
from namo_core.values.objects import MapObject


def divides(grid: Grid, floor: Mask, placed: MapObject, zone: Patch, base_cell: Cell, reach: float) -> bool:
    """Whether the robot could no longer get round the `zone`, to where it can get now at `reach` metres from it."""
    rows, cols = grid.window(grid.cell(placed.pose.point), reach + 2 * grid.resolution)
    free = floor[rows, cols].copy()
    seed = (base_cell.row - rows.start, base_cell.col - cols.start)
    before = flood(free, *seed)
    inner = tuple(slice(z.start - w.start, z.stop - w.start) for z, w in zip(zone.window, (rows, cols)))
    free[inner] &= ~zone.mask
    lost = before > flood(free, *seed)
    return bool(lost[0].any() or lost[-1].any() or lost[:, 0].any() or lost[:, -1].any())
