"""Another node's occupancy grid as a source: a SLAM map, a saved map, Hydra's grid or the user's own layer."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any, Optional, Tuple

import numpy as np
from scipy import ndimage

from namo_core.errors import InputError
from namo_core.values.checks import check_grid
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Occupancy
from namo_mapping.grid.cells import centers_in, inside, values_at, window_over

_FREE_BELOW = 45
"""Lower values are free. Cartographer publishes probabilities, and a cell near 50 has barely been seen."""
_OCCUPIED_FROM = 65
"""This value and higher ones are occupied."""
_INSCRIBED = 99
_LETHAL = 100


def read_grid(
    message: Any, frame: Pose, occupied_from: Optional[int] = None
) -> Optional[Tuple[Grid, Occupancy]]:
    """Return the known part of a nav_msgs/OccupancyGrid as a grid and its cells, or None if all is unknown.

    `frame` is the pose of the message's frame in the map. With `occupied_from`, every lower value is free.
    """
    info = message.info
    position = message.info.origin.position
    turn = message.info.origin.orientation
    if len(message.data) != info.height * info.width:
        raise InputError(f"grid: has {len(message.data):,} values for {info.width} x {info.height} cells")
    values = np.asarray(message.data, np.int8).reshape(info.height, info.width)
    rows, cols = (np.flatnonzero((values >= FREE).any(axis=axis)) for axis in (1, 0))
    if not len(rows):
        return None
    values = values[rows[0] : rows[-1] + 1, cols[0] : cols[-1] + 1]
    # The field has 32 bits: 0.02 arrives as 0.0199999996, which would shift the far cells.
    resolution = float(str(np.float32(info.resolution)))
    origin = frame.compose(Pose(position.x, position.y, 2 * float(np.arctan2(turn.z, turn.w))))
    check_grid(Grid(origin, resolution, *values.shape), "grid")
    corner = origin.compose(Pose(int(cols[0]) * resolution, int(rows[0]) * resolution))
    cells = np.full(values.shape, UNKNOWN, np.int8)
    occupied_from = occupied_from or (_LETHAL if _is_costmap(values) else None)
    cells[(values >= FREE) & (values < (occupied_from or _FREE_BELOW))] = FREE
    cells[values >= (occupied_from or _OCCUPIED_FROM)] = OCCUPIED
    return Grid(corner, resolution, *values.shape), cells


def with_update(message: Any, update: Any) -> Any:
    """Return a copy of a nav_msgs/OccupancyGrid with a map_msgs/OccupancyGridUpdate applied."""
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
    """Return whether a grid comes from costmap_2d, which rings each obstacle with 99 out to the robot's radius."""
    if not (values == _INSCRIBED).any():
        return False
    lethal = values == _LETHAL
    ring = values[ndimage.binary_dilation(lethal) & ~lethal & (values >= FREE)]
    return bool(len(ring) and (ring == _INSCRIBED).mean() > 0.9)


def resample(source: Grid, occupancy: Occupancy, target: Grid) -> Occupancy:
    """Return an occupancy on another grid. Each cell takes the value at its centre, but no obstacle is lost."""
    if source == target:
        return occupancy.copy()
    result = np.full(target.shape, UNKNOWN, np.int8)
    rows, cols = window_over(target, source.outline)
    for start in range(rows.start, rows.stop, 256):  # In strips, which bounds the memory.
        strip = slice(start, min(start + 256, rows.stop)), cols
        result[strip] = values_at(source, occupancy, centers_in(target, strip)).reshape(result[strip].shape)
    if source.resolution < 0.99 * target.resolution or source.origin.yaw != target.origin.yaw:
        occupied = target.cells(source.centers(np.argwhere(occupancy == OCCUPIED)))
        result[tuple(occupied[inside(occupied, target.shape)].T)] = OCCUPIED
    return result
