"""Drops laser hits beside the walls of another node's map, which would make each wall thicker as the pose wanders."""

from __future__ import annotations

import math

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.grid import FREE, OCCUPIED, Window
from namo_mapping.grid.cells import dilated, union, widened, window_over
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.occupancy import OccupancyRules
from namo_mapping.grid.ray_integration import MISS_LOSS
from namo_mapping.grid.static_map import StaticMapLayer

SAME_WALL = 0.25
"""What lies within this many metres of a map's wall is that wall, seen from a pose that is a little off."""
_KEPT_WITHIN = 1.5
"""Duplicate hits are kept only within this many metres of the robot."""


def drop_duplicate_walls(
    evidence: EvidenceGrid, static_map: StaticMapLayer, rules: OccupancyRules, changed: Window, robot: Pose
) -> Window:
    """Forget the hits that duplicate a wall near a window. Return that window, widened to hold them all.

    Those within the robot's safety margin of a wall are never kept, since that margin allows for the same error.
    """
    grid = evidence.grid
    # What was kept may by now lie behind a wall or behind the robot, where no scan changes anything.
    window = widened(changed, math.ceil(grid.span(_KEPT_WITHIN + SAME_WALL)), grid)
    walls = static_map.cells[window] == OCCUPIED
    duplicates = evidence.on_laser_plane(window) & (static_map.cells[window] == FREE)
    duplicates &= dilated(walls, math.ceil(grid.span(SAME_WALL)))
    if rules.clears_saved_map or not static_map.is_saved:
        # Where we see through its wall and hit just behind, ours is the only wall that is left.
        duplicates &= ~dilated(walls & (evidence.cells["score"][window] <= -MISS_LOSS), 2)
    centers = grid.centers(np.argwhere(duplicates) + (window[0].start, window[1].start))
    dropped = np.hypot(*(centers - robot.point).T) > _KEPT_WITHIN
    dropped |= dilated(walls, math.floor(grid.span(rules.safety_margin)))[duplicates]
    duplicates[duplicates] = dropped
    evidence.forget(window, duplicates)
    return union(changed, window_over(grid, centers[dropped])) if dropped.any() else changed
