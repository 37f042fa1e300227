"""What stands where floor was seen: people, mostly. It is planned through, waited for, and only then a wall."""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Any, Deque, Optional, Tuple

import numpy as np

from namo_core.costmap.bounds import CellBounds, reach_of
from namo_core.kernels.changes import any_lost
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.extent import regridded
from namo_core.values.geometry import Point
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cells, Grid, Mask, Occupancy, Window
from namo_core.values.snapshot import Snapshot

_WALL_NOISE = 0.2
"""What turns up within this many metres of a wall is that wall, seen from a pose that is a little off."""
_STILL_S, _STILL_M = 0.8, 0.11
"""What is further than so many metres from all that stood there so many seconds ago is moving."""
_LEAST_M = 0.12
"""Fewer cells than would make a line this long are noise."""
_HALF_A_BODY = 0.35
_LONGEST = 2.0
"""What is longer, in metres, is a wall that SLAM has redrawn."""
_RIM_CELLS = 3
"""A ray that ends at the sensor's range frees a cell or two too many, which may be a wall's. So floor that is
this near to the unknown does not yet count as seen."""
_NO_POINTS = np.empty((0, 2))


class Passers:
    """It may outlive a run. After `note`, `points` are the cells of those that are not `settle`d, as (n, 2)."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self._grid: Optional[Grid] = None
        self._noted: Optional[Occupancy] = None
        self._floor: Mask = np.zeros((0, 0), bool)
        self._walls: Mask = self._floor
        self._settled: Mask = self._floor
        self._lost = self._gained = self._unsorted = CellBounds()
        """Round the floor that is no longer free; and what has changed since the floor, and the walls, were updated."""
        self._history: Deque[Tuple[float, Any]] = deque()
        self._now = 0.0
        self.points: Any = _NO_POINTS

    def note(self, snapshot: Snapshot, now: float) -> None:
        grid, occupancy = snapshot.grid, snapshot.occupancy
        if occupancy is not self._noted:
            self._regrid(grid)
            self._update(grid, occupancy)
        if now < self._now:
            self._history.clear()
        self._now = now
        self._history.append((now, self.points))
        while len(self._history) > 1 and self._history[1][0] <= now - _STILL_S:
            self._history.popleft()

    def without(self, snapshot: Snapshot) -> Snapshot:
        """The snapshot that was noted last, as if they had gone."""
        if not len(self.points):
            return snapshot
        occupancy, cells = snapshot.occupancy.copy(), tuple(snapshot.grid.cells(self.points).T)
        occupancy[cells] = FREE
        stale = None if snapshot.stale is None else snapshot.stale & (occupancy == OCCUPIED)
        return replace(snapshot, occupancy=occupancy, stale=stale)

    def near(self, point: Any, reach: float) -> Any:
        return self.points[np.hypot(*(self.points - point[:2]).T) < reach]

    def moving(self, points: Any) -> Any:
        """Those of some of `points` that have only just come."""
        before = self._history[0][1]
        if not len(points):
            return points
        before = before[np.hypot(*(before - points[0]).T) < np.ptp(points, axis=0).sum() + _STILL_M]
        return points[~(np.linalg.norm(points[:, None] - before, axis=-1) < _STILL_M).any(axis=1)]

    def is_something(self, points: Any) -> bool:
        return self._grid is not None and len(points) * self._grid.resolution >= _LEAST_M

    def settle(self, point: Any, reach: float) -> None:
        """What stands near a point has stayed too long. Its cells are walls until they are seen free."""
        assert self._grid is not None
        self._settled[tuple(self._grid.cells(self.near(point, reach)).T)] = True
        self._noted = None

    def settled(self, snapshot: Snapshot) -> Mask:
        self._regrid(snapshot.grid)
        mask: Mask = self._settled & (snapshot.occupancy == OCCUPIED)
        return mask

    def has_come_to(self, window: Window) -> bool:
        """Whether anything stands there on floor that was seen, be it beside a wall or settled."""
        return self._noted is not None and bool((self._floor[window] & (self._noted[window] != FREE)).any())

    def is_on_seen_floor(self, point: Point) -> bool:
        return self._grid is not None and bool(
            self._settled[self._grid.window(self._grid.cell(point), 0.1)].any()
        )

    def _regrid(self, grid: Grid) -> None:
        old, self._grid = self._grid, grid
        if old != grid:
            if self._noted is not None:
                self._add_floor(self._noted, self._gained)
            self._noted, self._lost, self._gained, self._unsorted = (
                None,
                CellBounds(),
                CellBounds(),
                CellBounds(),
            )
            self.points = _NO_POINTS
            masks = self._floor, self._walls, self._settled
            fresh = old is None or old.resolution != grid.resolution
            self._floor, self._walls, self._settled = (
                np.zeros(grid.shape, bool) if old is None or fresh else regridded(mask, old, grid)
                for mask in masks
            )

    def _update(self, grid: Grid, occupancy: Occupancy) -> None:
        """A camera's mapper shows what it has not yet told from an object as unknown, so that counts as lost too."""
        before, self._noted = self._noted, occupancy
        changed = CellBounds.whole(occupancy) if before is None else CellBounds.of_change(before, occupancy)
        if changed.is_empty:
            return
        if before is None:
            only_gains = not self._floor.any()
        else:
            only_gains = not any_lost(before, occupancy, FREE, changed.bottom, changed.top)
        if only_gains and self._lost.is_empty:  # The usual case, in which the floor can be worked out later.
            self._gained = self._gained.joined(changed)
            return
        if before is not None and not self._gained.is_empty:
            self._add_floor(before, self._gained)
        changed, self._gained = changed.joined(self._gained), CellBounds()
        changed = self._add_floor(occupancy, changed)
        self._unsorted, box = self._unsorted.joined(changed), self._lost.joined(changed)
        self._lost = box.shrunk_to(self._floor[box.window] & (occupancy[box.window] != FREE))
        self.points = _NO_POINTS if self._lost.is_empty else self._passing(grid, occupancy)

    def _add_floor(self, occupancy: Occupancy, changed: CellBounds) -> CellBounds:
        """Returns the box in which there may be more of it."""
        box = changed.grown(reach_of(_RIM_CELLS))
        rim = box.near(lambda window: occupancy[window] == UNKNOWN, _RIM_CELLS)
        self._floor[box.window] |= (occupancy[box.window] == FREE) > rim
        return box

    def _passing(self, grid: Grid, occupancy: Occupancy) -> Any:
        noise, lost = grid.span(_WALL_NOISE), self._lost
        box, self._unsorted = self._unsorted.grown(reach_of(noise)), CellBounds()
        part = box.window
        self._settled[part] &= occupancy[part] != FREE
        self._walls[part] |= (occupancy[part] == OCCUPIED) > self._floor[part]
        # Someone who was there at the first look, and has left, is no wall.
        self._walls[part] &= box.near(lambda window: occupancy[window] == OCCUPIED, noise)
        body = grid.span(_HALF_A_BODY)
        # The rest of a settled body shows as the robot drives round it.
        taken = self._floor[lost.window] & (occupancy[lost.window] != FREE)
        taken &= ~lost.near(self._settled.__getitem__, body)
        cells = _cells_of(taken > lost.near(self._walls.__getitem__, noise))
        if len(cells) > grid.span(_LONGEST):
            is_wall = _is_long(cells, grid.span(_LONGEST))
            self._walls[lost.window][tuple(cells[is_wall].T)] = True
            cells = cells[~is_wall]
        # Of someone beside a wall, the part within its noise is theirs too.
        if len(cells) >= grid.span(_LEAST_M):
            passing = np.zeros(taken.shape, bool)
            passing[tuple(cells.T)] = True
            cells = _cells_of(taken & ~self._walls[lost.window] & dilate(passing, disc(body)))
        return grid.centers(cells + (lost.bottom, lost.left))


def _cells_of(mask: Mask) -> Cells:
    return np.column_stack(np.divmod(np.flatnonzero(mask), mask.shape[1]))


def _is_long(cells: Cells, span: float) -> Mask:
    """Which of (n, 2) cells belong to something of more than that length."""
    from scipy import ndimage  # Slow to import, and needed only here.

    cells = cells - cells.min(axis=0)
    mask = np.zeros(cells.max(axis=0) + 1, bool)
    mask[tuple(cells.T)] = True
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    spans = [
        np.hypot(rows.stop - rows.start, cols.stop - cols.start)
        for rows, cols in ndimage.find_objects(labels)
    ]
    is_long: Mask = (np.array([0, *spans]) > span)[labels[tuple(cells.T)]]
    return is_long
