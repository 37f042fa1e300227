"""The evidence for each cell, from all of the robot's own sensors."""

from __future__ import annotations

import math
from collections import deque
from typing import Any, Deque, Optional, Tuple

import numpy as np

from namo_core.costmap.raster import Patch
from namo_core.values.extent import regridded
from namo_core.values.grid import FREE, OCCUPIED, Cells, Grid, Mask, Occupancy, Window
from namo_mapping.geometry.shapes import Floats
from namo_mapping.grid import ray_integration
from namo_mapping.grid.cells import centers_in, inside, union, window_over
from namo_mapping.grid.ray_integration import (
    BAND,
    CELL,
    FIXED,
    HIT_GAIN,
    HIT_ONCE,
    MAX_SCORE,
    MIN_SCORE,
    MISS_LOSS,
    MOVABLE,
    NO_FLOOR,
    STALE,
)
from namo_mapping.sources.depth.view import FLOOR, View
from namo_mapping.sources.laser import Scan

_SCANS_TO_CONFIRM = 9
"""A cell that none of the next so many scans hits again was noise, or a passer-by who is now hidden."""
_BLIND_RING = 0.9
"""Within this many metres, floor below a camera's view is taken to be free if the lowest rays pass over it."""
_NEAR_CLIP = 0.15
"""Within this many metres a camera clears nothing: it may be too near a surface to show it."""
_ALL_BANDS = 0xFFFF


class EvidenceGrid:
    """Holds a score for each cell, which works like clamped log-odds.

    The score rises with each hit, and falls each time a sensor sees through the cell at a height at which it was hit.
    `ray_integration.CELL` describes the fields of `cells`.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.cells: Any = np.zeros(grid.shape, CELL)
        self._laser_bands = 0
        self._single_hits: Deque[Cells] = deque()

    def regrid(self, grid: Grid) -> None:
        """Move the evidence onto a grid that has grown."""
        corner = grid.cell(self.grid.center((0, 0)))
        self._single_hits = deque(hits + corner for hits in self._single_hits)
        self.cells, self.grid = regridded(self.cells, self.grid, grid), grid

    def restore(self, occupancy: Occupancy, stale: Optional[Mask]) -> None:
        """Start from a map that was made before. Its obstacles count as fixed, and as hit at every height."""
        self.cells[occupancy == OCCUPIED] = (MAX_SCORE, FIXED, 0, 0, _ALL_BANDS)
        self.cells["score"][occupancy == FREE] = -1
        if stale is not None:
            self.cells["flags"][stale] |= STALE

    def add_scan(self, scan: Scan, bounds: Floats) -> Window:
        """Add a scan, and return the window that may have changed.

        `bounds` are (n, 2) points round all that it shows.
        """
        grid, scale = self.grid, 1 / self.grid.resolution
        hits, cleared = ray_integration.integrate_scan(
            self.cells,
            grid.positions(scan.origins),
            scan.yaws - grid.origin.yaw,
            scan.lengths * scale,
            scan.kinds,
            scan.slopes,
            scan.height,
            scan.noise * scale,
            scan.is_closed,
            grid.resolution,
        )
        self._laser_bands |= ray_integration.band_of(scan.height)
        shown = window_over(grid, bounds, 2 + math.ceil(2 * scan.noise * scale))
        if cleared:
            shown = union(shown, window_over(grid, scan.origins[:1], 2 + math.ceil(cleared)))
        self._single_hits.append(hits[self._are_hit_once(hits)])
        if len(self._single_hits) > _SCANS_TO_CONFIRM:
            hits = self._single_hits.popleft()
            hits = hits[self._are_hit_once(hits)]
            self.cells[hits[:, 0], hits[:, 1]] = 0
            if len(hits):
                shown = union(shown, window_over(grid, grid.centers(hits)))
        return shown

    def add_view(self, view: View, points: Floats, movable: Mask, unclear: Mask, reach: float) -> Window:
        """Add a view as far as `reach` metres, and return the window that may have changed.

        `points` are its (n, 3) points on obstacles, of which the `movable` ones may belong to objects. An `unclear`
        point does not change whether a known obstacle counts as movable or fixed.
        """
        window = window_over(self.grid, view.bounds(reach), 1)
        cells = self.cells[window].copy()
        centers = centers_in(self.grid, window)
        dist = np.abs(centers.view(np.complex128).ravel() - complex(*view.camera[:2, 3]))
        bands, occupied = cells["bands"].ravel(), (cells["score"] > 0).ravel()
        heights = np.full(len(centers), 2 * FLOOR)
        lowest = bands[occupied] & -bands[occupied]
        heights[occupied] = np.maximum((np.log2(np.maximum(lowest, 1)) + 0.5) * BAND, 2 * FLOOR)
        passed = view.sees_past(centers, heights)
        # A point in mid-air may have nothing behind it. The floor beneath it, and no surface in its place, will do.
        passed[occupied] |= view.sees_floor(centers[occupied]) & view.has_no_reading(
            centers[occupied], heights[occupied]
        )
        # A drop is at the floor's own height, so only floor in its place clears it.
        drop = np.flatnonzero(cells["flags"].ravel() & NO_FLOOR)
        passed[drop] = view.sees_surface(centers[drop])
        in_reach = (dist < reach) & ~view.sees_below_floor(centers)
        passed &= in_reach & (dist > _NEAR_CLIP)

        # On the rim of a cell whose centre is free, a point is noise or a corner.
        positions = self.grid.positions(points[:, :2])
        deep = (np.abs(positions % 1 - 0.5) < 0.3).all(axis=1)
        kept = deep | ~view.sees_past(self.grid.centers(np.floor(positions)), points[:, 2])
        movable, fixed = self._classify(points[kept], movable[kept], unclear[kept])
        positions = positions[kept] - (window[0].start, window[1].start)
        ray_integration.integrate_view(
            cells, positions, points[kept, 2], movable, fixed, passed.reshape(cells.shape)
        )
        unknown = np.flatnonzero(in_reach & (cells["score"] == 0).ravel())
        blind = unknown[dist[unknown] < _BLIND_RING]
        for opened in (unknown[view.sees_floor(centers[unknown])], blind[view.sees_over(centers[blind])]):
            cells.reshape(-1)["score"][opened] = -1
        self.cells[window] = cells
        return self.add_drops(view, reach)

    def add_drops(self, view: View, reach: float) -> Window:
        """Mark the cells in which a view shows no floor as obstacles that no laser can clear. Return their window."""
        window = window_over(self.grid, view.bounds(reach), 1)
        found = self.grid.cells(view.drops(reach))
        found, counts = np.unique(found[inside(found, self.grid.shape)], axis=0, return_counts=True)
        rows, cols = found[counts > 1].T  # A lone point is noise.
        self.cells["score"][rows, cols] = np.clip(
            self.cells["score"][rows, cols] + HIT_GAIN, HIT_GAIN, MAX_SCORE
        )
        self.cells["flags"][rows, cols] = FIXED | NO_FLOOR
        self.cells["bands"][rows, cols] |= 1
        return window

    def free(self, patch: Patch) -> None:
        """Mark some cells as certainly free."""
        self.cells[patch.window][patch.mask] = (MIN_SCORE, 0, 0, 0, 0)

    def clear(self) -> None:
        """Make every cell unknown."""
        self.cells[:] = 0

    def forget(self, window: Window, mask: Mask) -> None:
        """Make the cells unknown that a mask selects within a window."""
        self.cells[window][mask] = 0

    def _classify(self, points: Floats, movable: Mask, unclear: Mask) -> Tuple[Mask, Mask]:
        """Return which of (n, 3) points count as movable, and which as fixed. Some may be neither."""
        rows, cols = np.clip(self.grid.cells(points[:, :2]), 0, np.subtract(self.grid.shape, 1)).T
        before = self.cells[rows, cols]
        stays = unclear & (before["score"] > 0)
        was_movable = before["flags"] & MOVABLE > 0
        was_fixed = before["flags"] & FIXED > 0
        return np.where(stays, was_movable, movable), np.where(stays, was_fixed, ~movable)

    def on_laser_plane(self, window: Window) -> Mask:
        """Return which cells of a window are occupied at a height that a laser scans."""
        cells = self.cells[window]
        mask: Mask = (cells["score"] > 0) & (cells["bands"] & self._laser_bands > 0)
        return mask

    def mark_stale(self) -> None:
        """Mark every occupied cell as stale, and weaken all evidence so that two scans overturn it."""
        occupied = self.cells["score"] > 0
        self.cells["flags"][occupied] |= STALE
        self.cells["distance"][occupied] = 0
        np.clip(self.cells["score"], -MISS_LOSS, 2 * MISS_LOSS, out=self.cells["score"])

    def _are_hit_once(self, hits: Cells) -> Mask:
        """Return which of (n, 2) cells are occupied because of a single reading."""
        cells = self.cells[hits[:, 0], hits[:, 1]]
        mask: Mask = (cells["flags"] & HIT_ONCE > 0) & (cells["score"] > 0)
        return mask
