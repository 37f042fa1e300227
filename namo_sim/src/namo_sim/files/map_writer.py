"""Writes a snapshot as a map for ROS's map_server."""

from __future__ import annotations

from pathlib import Path
from typing import Tuple

import numpy as np
import yaml

from namo_core.configuration.ros_map import UNKNOWN_GREY
from namo_core.configuration.text_file import FilePath
from namo_core.costmap.raster import rasterize_all
from namo_core.values.extent import regridded, upright
from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Occupancy
from namo_core.values.snapshot import Snapshot
from namo_sim.files.output import write_whole

_BORDER_CELLS = 10


def image_beside(path: FilePath) -> Path:
    """Return the path of the image that goes with a map's YAML file."""
    return Path(path).with_suffix(".pgm")


def write_map(path: FilePath, snapshot: Snapshot) -> None:
    """Write a map's YAML file and image, as map_saver would. Objects are drawn as occupied."""
    grid, occupancy = upright_part(snapshot)
    greys = np.full(grid.shape, UNKNOWN_GREY, np.uint8)
    greys[occupancy == FREE] = 254
    greys[(occupancy == OCCUPIED) | rasterize_all(grid, (item.footprint for item in snapshot.objects))] = 0
    image = image_beside(path)
    write_whole(image, f"P5\n{grid.cols} {grid.rows}\n255\n".encode() + greys[::-1].tobytes())
    keys = {
        "image": image.name,
        "resolution": grid.resolution,
        "origin": [float(grid.origin.x), float(grid.origin.y), 0.0],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    write_whole(path, yaml.safe_dump(keys, sort_keys=False, default_flow_style=None, allow_unicode=True))


def upright_part(snapshot: Snapshot) -> Tuple[Grid, Occupancy]:
    """Return the known part of the occupancy with a small border, resampled on a grid without yaw."""
    from namo_mapping.sources.grid import resample

    grid = upright(snapshot.grid)
    occupancy = resample(snapshot.grid, snapshot.occupancy, grid)
    rows, cols = (np.flatnonzero((occupancy != UNKNOWN).any(axis=axis)).tolist() or [0] for axis in (1, 0))
    bottom, left = max(rows[0] - _BORDER_CELLS, 0), max(cols[0] - _BORDER_CELLS, 0)
    top, right = min(rows[-1] + _BORDER_CELLS + 1, grid.rows), min(cols[-1] + _BORDER_CELLS + 1, grid.cols)
    corner = Pose(*(round(value, 9) for value in grid.point(bottom, left)))
    part = Grid(corner, grid.resolution, top - bottom, right - left)
    return part, regridded(occupancy, grid, part, UNKNOWN)
