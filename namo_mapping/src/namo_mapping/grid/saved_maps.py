"""Tells a saved map from a SLAM system's, and one saved map from the next. The message itself does not say."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from namo_core.values.grid import FREE, OCCUPIED, Grid, Occupancy
from namo_mapping.grid.duplicate_walls import SAME_WALL

_SLAM_PERIOD_S = 30.0
_MIN_CHANGE = 0.3
"""Two maps differ if they disagree on walls of at least this length, in metres."""


class MapPublisher:
    """The node that sends the map. It is taken for SLAM once it has changed its map twice within half a minute."""

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.is_slam = False
        self._changed_at = -math.inf

    def note_change(self, time: float) -> None:
        """Record that the node has sent a changed map, at `time` in seconds."""
        self.is_slam |= abs(time - self._changed_at) < _SLAM_PERIOD_S
        self._changed_at = time


def contradicts(old: Occupancy, new: Occupancy, grid: Grid) -> bool:
    """Return whether two maps on one grid show different places.

    They do if one has a wall on floor that the other shows as free, or if most of the old one's walls are gone.
    """
    size = 2 * math.ceil(grid.span(SAME_WALL)) + 1
    lost, gained = (
        (one == OCCUPIED) & ~ndimage.maximum_filter(other == OCCUPIED, size)
        for one, other in ((old, new), (new, old))
    )
    disputed = np.count_nonzero(lost & (new == FREE)) + np.count_nonzero(gained & (old == FREE))
    return bool(
        disputed >= grid.span(_MIN_CHANGE) or np.count_nonzero(lost) > np.count_nonzero(old == OCCUPIED) / 2
    )
