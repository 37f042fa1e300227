"""The layer of dynamic obstacles: what stands on floor that was seen free. These are mostly people.

The robot plans through them, waits for them when it gets there, and takes them for walls only if they stay.
"""

from __future__ import annotations

from collections import deque
from dataclasses import replace
from typing import Deque, Optional, Sequence, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.costmap.bounds import CellBounds, reach_of
from namo_core.kernels.changes import any_lost
from namo_core.kernels.dilation import dilate, disc
from namo_core.values.extent import regridded
from namo_core.values.geometry import Point
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cells, Grid, Mask, Occupancy
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event

Points = NDArray[np.float64]
"""An (n, 2) array of positions in the map frame."""

_WALL_NOISE_M = 0.2
"""What turns up within this distance of a wall is that wall, seen from a pose that is a little off."""
_STILL_S, _STILL_M = 0.8, 0.11
"""A cell is moving if it is further than so many metres from all that stood there so many seconds ago."""
_SHORTEST_M = 0.12
"""Fewer cells than would make a line this long are noise."""
_LONGEST_M = 2.0
"""What is longer than this is a wall that SLAM has redrawn."""
_RIM_CELLS = 3
"""Floor within so many cells of unknown space does not yet count as seen. A ray that ends at the sensor's range frees
a cell or two too many, and these may be a wall's."""
_NO_POINTS: Points = np.empty((0, 2))


class DynamicObstacleLayer:
    """Takes dynamic obstacles out of the map. After `update`, `points` holds the centres of their cells."""

    def __init__(self, person_width: float) -> None:
        self._half_width = person_width / 2
        self._forget()

    def _forget(self) -> None:
        self.points = _NO_POINTS
        self.last_seen_at: Optional[Point] = None
        """Where a dynamic obstacle was last seen during this goal."""
        self._grid: Optional[Grid] = None
        self._occupancy: Optional[Occupancy] = None
        """That of the last update, or None if the next one must look at the whole map."""
        self._floor: Mask = np.zeros((0, 0), bool)
        """The cells that have ever been seen free."""
        self._walls: Mask = self._floor
        """The cells that were occupied when they were first seen."""
        self._static: Mask = self._floor
        self._taken = CellBounds()
        """The bounds of the floor that is no longer free."""
        self._floor_outdated = self._walls_outdated = CellBounds()
        """The bounds of what has changed since `_floor`, and since `_walls`, were last brought up to date."""
        self._history: Deque[Tuple[float, Points]] = deque()

    def update(self, snapshot: Snapshot, now: float) -> None:
        """Find the dynamic obstacles in a snapshot from mapping. `now` is the robot's clock, in seconds."""
        grid, occupancy = snapshot.grid, snapshot.occupancy
        if occupancy is not self._occupancy:
            self._regrid(grid)
            self._compare(grid, occupancy)
        if self.is_more_than_noise(self.points):
            self.last_seen_at = Point(*self.points[0].tolist())
        if self._history and now < self._history[-1][0]:
            self._history.clear()
        self._history.append((now, self.points))
        while len(self._history) > 1 and self._history[1][0] <= now - _STILL_S:
            self._history.popleft()

    def apply(self, snapshot: Snapshot) -> Snapshot:
        points, grid = self.points, snapshot.grid
        if not len(points):
            return snapshot
        cells, occupancy = grid.cells(points), snapshot.occupancy.copy()
        occupancy[tuple(cells[((cells >= 0) & (cells < grid.shape)).all(axis=1)].T)] = FREE
        stale = None if snapshot.stale is None else snapshot.stale & (occupancy == OCCUPIED)
        return replace(snapshot, occupancy=occupancy, stale=stale)

    def reset(self, event: Event) -> None:
        if event is Event.NEW_MAP:
            self._forget()
        elif event is Event.NEW_GOAL:
            self.last_seen_at = None

    def near(self, point: Sequence[float], distance: float) -> Points:
        """Return those of `points` that lie within a distance of a point."""
        near: Points = self.points[np.hypot(*(self.points - point[:2]).T) < distance]
        return near

    def moving(self, points: Points) -> Points:
        """Return those of some dynamic points that have only just appeared."""
        if not len(points):
            return points
        before = self._history[0][1]
        before = before[np.hypot(*(before - points[0]).T) < np.ptp(points, axis=0).sum() + _STILL_M]
        moving: Points = points[~(np.linalg.norm(points[:, None] - before, axis=-1) < _STILL_M).any(axis=1)]
        return moving

    def is_more_than_noise(self, points: Points) -> bool:
        return self._grid is not None and len(points) * self._grid.resolution >= _SHORTEST_M

    def mark_static(self, point: Sequence[float], distance: float) -> None:
        """Count the dynamic obstacles within a distance of a point as walls, until their cells are seen free."""
        assert self._grid is not None
        self._static[tuple(self._grid.cells(self.near(point, distance)).T)] = True
        self._occupancy = None

    def marked_static(self, snapshot: Snapshot) -> Mask:
        """Return the cells that `mark_static` has marked, and that are still occupied in a snapshot."""
        marked = regridded(self._static, self._grid or snapshot.grid, snapshot.grid)
        mask: Mask = marked & (snapshot.occupancy == OCCUPIED)
        return mask

    def is_marked_static(self, point: Point) -> bool:
        """Return whether `mark_static` has marked a cell at a point or next to it."""
        return self._grid is not None and bool(
            self._static[self._grid.window(self._grid.cell(point), 0.1)].any()
        )

    def has_arrival_near(self, point: Point, distance: float) -> bool:
        """Return whether anything near a point stands on floor that was seen free, even by a wall or marked static."""
        if self._grid is None or self._occupancy is None:
            return False
        window = self._grid.window(self._grid.cell(point), distance)
        return bool((self._floor[window] & (self._occupancy[window] != FREE)).any())

    def _regrid(self, grid: Grid) -> None:
        """Carry the masks over to a grid that has grown or moved. With another resolution they start empty."""
        old, self._grid = self._grid, grid
        if old == grid:
            return
        if self._occupancy is not None:
            self._add_floor(self._occupancy, self._floor_outdated)
        self._occupancy, self.points = None, _NO_POINTS
        self._taken = self._floor_outdated = self._walls_outdated = CellBounds()
        self._floor, self._walls, self._static = (
            regridded(mask, old, grid)
            if old and old.resolution == grid.resolution
            else np.zeros(grid.shape, bool)
            for mask in (self._floor, self._walls, self._static)
        )

    def _compare(self, grid: Grid, occupancy: Occupancy) -> None:
        """Find the floor that is no longer free, looking only where the map has changed.

        Floor that has become unknown counts too: that is how a camera's mapper shows an unconfirmed obstacle.
        """
        before, self._occupancy = self._occupancy, occupancy
        changed = CellBounds.whole(occupancy) if before is None else CellBounds.of_change(before, occupancy)
        if changed.is_empty:
            return
        if before is None:
            only_gains = not self._floor.any()
        else:
            only_gains = not any_lost(before, occupancy, FREE, changed.bottom, changed.top)
        if only_gains and self._taken.is_empty:  # The usual case, in which the floor can be worked out later.
            self._floor_outdated = self._floor_outdated.joined(changed)
            return
        if before is not None and not self._floor_outdated.is_empty:
            self._add_floor(before, self._floor_outdated)
        changed = self._add_floor(occupancy, changed.joined(self._floor_outdated))
        self._floor_outdated, self._walls_outdated = CellBounds(), self._walls_outdated.joined(changed)
        self._static[changed.window] &= occupancy[changed.window] != FREE
        bounds = self._taken.joined(changed)
        self._taken = bounds.shrunk_to(self._floor[bounds.window] & (occupancy[bounds.window] != FREE))
        if self._taken.is_empty:
            self.points = _NO_POINTS
        else:
            self._update_walls(grid, occupancy)
            self.points = self._dynamic_points(grid, occupancy)

    def _add_floor(self, occupancy: Occupancy, changed: CellBounds) -> CellBounds:
        """Add the free cells of a changed part to the seen floor. Return the bounds in which that may have grown."""
        bounds = changed.grown(reach_of(_RIM_CELLS))
        rim = bounds.near(lambda window: occupancy[window] == UNKNOWN, _RIM_CELLS)
        self._floor[bounds.window] |= (occupancy[bounds.window] == FREE) & ~rim
        return bounds

    def _update_walls(self, grid: Grid, occupancy: Occupancy) -> None:
        noise = grid.span(_WALL_NOISE_M)
        bounds, self._walls_outdated = self._walls_outdated.grown(reach_of(noise)), CellBounds()
        part = bounds.window
        self._walls[part] |= (occupancy[part] == OCCUPIED) & ~self._floor[part]
        # Someone who was there at the first look, and has left, is no wall.
        self._walls[part] &= bounds.near(lambda window: occupancy[window] == OCCUPIED, noise)

    def _dynamic_points(self, grid: Grid, occupancy: Occupancy) -> Points:
        """Return the taken floor, less what is noise on a wall, a redrawn wall, or part of something marked static."""
        bounds, half_width = self._taken, grid.span(self._half_width)
        taken = self._floor[bounds.window] & (occupancy[bounds.window] != FREE)
        # The rest of a body that was marked static shows as the robot drives round it.
        taken &= ~bounds.near(self._static.__getitem__, half_width)
        cells = _cells_of(taken & ~bounds.near(self._walls.__getitem__, grid.span(_WALL_NOISE_M)))
        if len(cells) > grid.span(_LONGEST_M):
            is_wall = _belong_to_long_obstacle(cells, grid.span(_LONGEST_M))
            self._walls[bounds.window][tuple(cells[is_wall].T)] = True
            cells = cells[~is_wall]
        # For someone beside a wall, the cells within the wall's noise are theirs too.
        if len(cells) >= grid.span(_SHORTEST_M):
            dynamic = np.zeros(taken.shape, bool)
            dynamic[tuple(cells.T)] = True
            cells = _cells_of(taken & ~self._walls[bounds.window] & dilate(dynamic, disc(half_width)))
        return grid.centers(cells + (bounds.bottom, bounds.left))


def _cells_of(mask: Mask) -> Cells:
    """Return the same as `np.argwhere`, in less time."""
    return np.column_stack(np.divmod(np.flatnonzero(mask), mask.shape[1]))


def _belong_to_long_obstacle(cells: Cells, length: float) -> Mask:
    """Return, for each of some cells, whether its connected component is longer than `length` cells."""
    from scipy import ndimage  # Slow to import, and needed only here.

    cells = cells - cells.min(axis=0)
    mask = np.zeros(cells.max(axis=0) + 1, bool)
    mask[tuple(cells.T)] = True
    labels, _ = ndimage.label(mask, np.ones((3, 3)))
    spans = [
        np.hypot(rows.stop - rows.start, cols.stop - cols.start)
        for rows, cols in ndimage.find_objects(labels)
    ]
    is_long: Mask = (np.array([0, *spans]) > length)[labels[tuple(cells.T)]]
    return is_long
