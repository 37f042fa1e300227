"""Reads a map of ROS's map_server as a scenario's fixed obstacles."""

from __future__ import annotations

from pathlib import Path
from typing import List, Tuple

from namo_core.configuration.ros_map import read_free_cells
from namo_core.configuration.text_file import blaming
from namo_core.values.geometry import Outline, Point
from namo_core.values.grid import Grid
from namo_core.values.masks import covering_rectangles
from namo_sim.files.limits import MAX_MAP_RECTANGLES


def read_map(path: Path) -> Tuple[Grid, List[Outline]]:
    """Return a map's grid, and rectangles that cover exactly the cells that are not free."""
    grid, free = read_free_cells(path)
    with blaming(path):
        boxes = covering_rectangles(~free, MAX_MAP_RECTANGLES)
    corners = grid.centers(boxes[:, [0, 1, 0, 3, 2, 3, 2, 1]].reshape(-1, 2) - 0.5)
    points = list(map(Point._make, corners.tolist()))
    return grid, list(zip(points[::4], points[1::4], points[2::4], points[3::4]))
