"""Removes the obstacles that an object has caused, once it has left its place.

A sensor's hits on an object are evidence like any other, which the object hides for as long as it stands there. If
they stayed after it, they would be a wall. The floor does not become free by this: only a sensor can show that.
"""

from __future__ import annotations

from typing import Sequence

from scipy import ndimage

from namo_core.values.grid import OCCUPIED, Window
from namo_core.values.objects import MapObject
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.occupancy import AROUND, explained_by, surroundings
from namo_mapping.grid.ray_integration import NO_FLOOR
from namo_mapping.grid.static_map import StaticMapLayer


def forget_hits(
    evidence: EvidenceGrid, left: MapObject, objects: Sequence[MapObject], margin: float
) -> Window:
    """Forget the hits that an object caused at the pose that it has `left`, unless one of `objects` explains them.

    Return the window that may have changed.
    """
    grid = evidence.grid
    reach = max(margin, grid.resolution)  # Even exact hits are joined across a corner.
    window = surroundings(grid, left, reach)
    cells = evidence.cells[window]
    occupied = cells["score"] > 0
    hits = occupied & (cells["flags"] & NO_FLOOR == 0) & explained_by(grid, window, [left], reach, occupied)
    if hits.any():
        evidence.forget(window, hits & ~explained_by(grid, window, objects, margin, occupied))
    return window


def mark_outdated(static_map: StaticMapLayer, left: MapObject, margin: float) -> None:
    """Mark the cells in which another node's map shows an object at the pose that it has `left`.

    On a saved map, an obstacle that goes on beyond the object stays whole, since it may be a drawn line.
    """
    window = surroundings(static_map.grid, left, margin)
    walls = static_map.cells[window] == OCCUPIED
    shown = walls & ~static_map.fixed[window] & explained_by(static_map.grid, window, [left], margin, walls)
    if static_map.is_saved and shown.any():
        shown &= ~ndimage.binary_propagation(walls & ~shown, AROUND, walls)
    static_map.outdated[window] |= shown
