"""Drops laser hits beside the walls of a SLAM map, which would make each wall thicker as the pose wanders."""

from __future__ import annotations

import math

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, Window
from namo_mapping.grid.cells import dilated, widened
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.ray_integration import MISS_LOSS
from namo_mapping.grid.static_map import StaticMapLayer

SAME_WALL = 0.25
"""What lies within this many metres of a map's wall is that wall, seen from a pose that is a little off."""
_KEPT_WITHIN = 1.5
"""Duplicate hits are kept only within this many metres of the robot."""


def drop_duplicate_walls(
    evidence: EvidenceGrid, static_map: StaticMapLayer, changed: Window, robot: Pose
) -> Window:
    """Forget the hits that duplicate a wall near a window. Return the wider window that may have changed."""
    grid = evidence.grid
    reach = math.ceil(grid.span(SAME_WALL))
    window = widened(changed, reach, grid)
    walls = static_map.cells[window] == OCCUPIED
    duplicates = evidence.on_laser_plane(window) & (static_map.cells[window] == FREE)
    duplicates &= dilated(walls, reach)
    # Where we see through its wall and hit just behind, ours is the only wall that is left.
    duplicates &= ~dilated(walls & (evidence.cells["score"][window] <= -MISS_LOSS), 2)
    centers = grid.centers(np.argwhere(duplicates) + (window[0].start, window[1].start))
    duplicates[duplicates] = np.hypot(*(centers - robot.point).T) > _KEPT_WITHIN
    evidence.forget(window, duplicates)
    return window
