"""Another node's grid: a SLAM or saved map, Hydra's, or a user's own layer."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any, Optional, Tuple

import numpy as np
from scipy import ndimage

from namo_core.errors import InputError
from namo_core.values.checks import check_grid
from namo_core.values.extent import regridded
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy
from namo_mapping.cells import centers_in, inside, values_at, window_over

_FREE_BELOW, _OCCUPIED_FROM = 45, 65
"""Cartographer publishes probabilities, and a cell near 50 has barely been seen."""
_INSCRIBED, _LETHAL = 99, 100


def read_grid(
    message: Any, frame: Pose, occupied_from: Optional[int] = None
) -> Optional[Tuple[Grid, Occupancy]]:
    """The known part of a nav_msgs/OccupancyGrid whose frame lies at `frame` in the map. None if it has none.

    With `occupied_from`, every lower value is free.
    """
    info, place, turn = message.info, message.info.origin.position, message.info.origin.orientation
    if len(message.data) != info.height * info.width:
        raise InputError(f"grid: has {len(message.data):,} values for {info.width} x {info.height} cells")
    values = np.asarray(message.data, np.int8).reshape(info.height, info.width)
    rows, cols = (np.flatnonzero((values >= FREE).any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return None
    values = values[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
    # The field has 32 bits: 0.02 arrives as 0.0199999996, which would shift the far cells.
    resolution = float(str(np.float32(info.resolution)))
    origin = frame.compose(Pose(place.x, place.y, 2 * float(np.arctan2(turn.z, turn.w))))
    check_grid(Grid(origin, resolution, *values.shape), "grid")
    corner = origin.compose(Pose(int(cols[0]) * resolution, int(rows[0]) * resolution))
    cells = np.full(values.shape, UNKNOWN, np.int8)
    occupied_from = occupied_from or (_LETHAL if _is_costmap(values) else None)
    cells[(values >= FREE) & (values < (occupied_from or _FREE_BELOW))] = FREE
    cells[values >= (occupied_from or _OCCUPIED_FROM)] = OCCUPIED
    return Grid(corner, resolution, *values.shape), cells


def with_update(message: Any, update: Any) -> Any:
    """A copy of a nav_msgs/OccupancyGrid, with a map_msgs/OccupancyGridUpdate in it."""
    info = message.info
    inside = 0 <= update.x <= info.width - update.width and 0 <= update.y <= info.height - update.height
    if (
        not inside
        or len(update.data) != update.width * update.height
        or len(message.data) != info.width * info.height
    ):
        raise InputError("a map's update does not fit into the last whole map")
    values = np.array(message.data, np.int8).reshape(info.height, info.width)
    values[update.y : update.y + update.height, update.x : update.x + update.width] = np.reshape(
        update.data, (update.height, update.width)
    )
    return SimpleNamespace(header=message.header, info=info, data=values.ravel())


def _is_costmap(values: Any) -> bool:
    """costmap_2d rings each obstacle with 99, out to the robot's radius."""
    if not (values == _INSCRIBED).any():
        return False
    lethal = values == _LETHAL
    ring = values[(ndimage.binary_dilation(lethal) > lethal) & (values >= FREE)]
    return bool(len(ring) and (ring == _INSCRIBED).mean() > 0.9)


def resample(source: Grid, occupancy: Occupancy, target: Grid) -> Occupancy:
    """Each cell takes the value at its centre, but no obstacle is lost to a coarser grid."""
    if source == target:
        return occupancy.copy()
    result = np.full(target.shape, UNKNOWN, np.int8)
    rows, cols = window_over(target, source.outline)
    for start in range(rows.start, rows.stop, 256):  # In strips, which bounds the memory.
        strip = slice(start, min(start + 256, rows.stop)), cols
        result[strip] = values_at(source, occupancy, centers_in(target, strip)).reshape(result[strip].shape)
    if source.resolution < 0.99 * target.resolution or source.origin.yaw != target.origin.yaw:
        solid = target.cells(source.centers(np.argwhere(occupancy == OCCUPIED)))
        result[tuple(solid[inside(solid, target.shape)].T)] = OCCUPIED
    return result


class Chart:
    """That grid, on ours. It need not know that objects move: it may show them, and lag behind a relocation.

    A source that knows what its obstacles are says so in `fixed` and `movable`.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.cells: Occupancy = np.full(grid.shape, UNKNOWN, np.int8)
        self.fixed: Mask = np.zeros(grid.shape, bool)
        self.movable: Mask = np.zeros(grid.shape, bool)
        self.is_stale = False
        """Whether the pose has jumped since the grid came."""
        self.has_changed = False
        """Whether its source has ever changed a grid that it had sent."""
        self.is_saved = False
        """Whether it is a saved map, which a person may have drawn on, and not one that is kept up to date."""

    def regrid(self, grid: Grid) -> None:
        self.cells = regridded(self.cells, self.grid, grid, UNKNOWN)
        self.fixed, self.movable = (regridded(mask, self.grid, grid) for mask in (self.fixed, self.movable))
        self.grid = grid

    def differs_from(self, cells: Occupancy) -> bool:
        """Return whether a grid has come before, and was another one."""
        return bool((self.cells != UNKNOWN).any() and (self.cells != cells).any())

    def redraw(self, cells: Occupancy) -> Mask:
        """Returns the cells that have become occupied."""
        new: Mask = (cells == OCCUPIED) & (self.cells != OCCUPIED)
        self.has_changed = self.has_changed or self.differs_from(cells)
        self.cells, self.is_stale = cells, False
        return new
