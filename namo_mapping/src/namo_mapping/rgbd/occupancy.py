"""The evidence for each cell, and the fixed obstacles that follow from it."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, Callable, Iterable, Sequence, Set, Tuple

import numpy as np
from scipy import ndimage

from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy, Window
from namo_core.objects import MapObject, ObjectClass
from namo_core.raster import Patch, rasterize
from namo_mapping.cells import centers_in, inside
from namo_mapping.rgbd.scan import Scan
from namo_mapping.rgbd.view import FLOOR, View
from namo_mapping.shapes import Floats, shape_of, to_local

MARGIN = 0.045
"""A hit within this many metres of a known object is a hit on that object."""

_HIT, _PASS, _LOWEST, _HIGHEST = 3, 1, -4, 6
_UNTOLD, _FIXED, _MOVABLE = 0, 1, 2
AROUND = np.ones((3, 3), dtype=bool)


class Tally:
    """A cell's score rises with each hit and falls each time a sensor sees through it.

    A solid cell is OCCUPIED if the camera saw a fixed thing there, or if it belongs to something longer
    than an object of any of the `classes`. Any other may be part of an object, and is UNKNOWN.
    """

    def __init__(self, grid: Grid, classes: Iterable[ObjectClass]) -> None:
        self.grid = grid
        self._explained: Set[MapObject] = set()
        self._largest = grid.span(max((2 * kind.extent for kind in classes), default=0.0)) + 3
        self._score = np.zeros(grid.shape, dtype=np.int8)
        self._label = np.zeros(grid.shape, dtype=np.int8)
        # The height of what the LiDAR's plane misses, and so cannot clear; else 0.
        self._off_plane = np.zeros(grid.shape, dtype=np.float16)
        self._plane = -1.0

    def restore(self, occupancy: Occupancy) -> None:
        """Start from a map that was made before."""
        self._score[:] = np.select([occupancy == OCCUPIED, occupancy == FREE], [_HIGHEST, _LOWEST])
        self._label[:] = np.where(occupancy == OCCUPIED, _FIXED, _UNTOLD)

    def add_scan(self, scan: Scan, hits: Floats) -> Window:
        """Count a sweep, of whose hits only `hits` are obstacles. Returns the cells that may have changed."""
        self._plane = scan.height
        window = self.grid.window(self.grid.cell(scan.pose), scan.range_max + self.grid.resolution)
        passed = scan.sees_past(centers_in(self.grid, window)).reshape(self._score[window].shape)
        self._count(window, self._hit(window, hits, scan.sees_past), passed & (self._off_plane[window] == 0))
        return window

    def add_view(self, view: View, fixed: Floats, movable: Floats, reach: float) -> Window:
        """Count a frame, with its (n, 3) points on fixed and on unexplained movable things."""
        window = self.grid.window(self.grid.cell(view.camera[:2, 3].tolist()), reach)
        centers, off_plane, label = (
            centers_in(self.grid, window),
            self._off_plane[window],
            self._label[window],
        )
        heights = np.maximum(off_plane, 2 * FLOOR).ravel().astype(float)
        passed = view.sees_past(centers, heights) & (np.hypot(*(centers - view.camera[:2, 3]).T) < reach)
        points = np.concatenate((fixed, movable))
        # A surface on the border between two cells belongs to the one behind it.
        rays = points[:, :2] - view.camera[:2, 3]
        points[:, :2] += 0.002 * rays / np.maximum(np.hypot(*rays.T), 1e-6)[:, None]
        passed = passed.reshape(label.shape)
        hit = self._hit(window, points[:, :2], lambda spots: view.sees_past(spots, points[:, 2]))
        cells, within = self._cells(window, points[:, :2])
        score = self._score[window]
        fresh = score[cells] <= 0
        off_plane[cells[0][fresh], cells[1][fresh]] = points[within, 2][fresh]
        off_plane[self._mask(window, points[np.abs(points[:, 2] - self._plane) < 0.04, :2])] = 0
        label[hit] = _FIXED
        label[hit & self._mask(window, points[len(fixed) :, :2])] = _MOVABLE
        # One frame is enough: the faster LiDAR would outvote the camera on what only the camera sees.
        score[hit] = np.maximum(score[hit], 0)
        self._count(window, hit, passed)
        return window

    def stand(self, point: Sequence[float], radius: float) -> None:
        """Where the robot stands, the floor is free, unless something was seen there."""
        reach = radius + 1.5 * self.grid.resolution
        window = self.grid.window(self.grid.cell(point), reach)
        score = self._score[window]
        under = (np.hypot(*(centers_in(self.grid, window) - point[:2]).T) <= reach).reshape(score.shape)
        score[under & (score == 0)] = -1

    def explain_new(self, objects: Iterable[MapObject]) -> None:
        """`explain` those of all known objects that are new, or have moved."""
        earlier, self._explained = self._explained, set(objects)
        for item in self._explained - earlier:
            self.explain(item)

    def explain(self, item: MapObject) -> Window:
        """Take back the hits on an object from before it was known, and free the floor under it."""
        window, close = surroundings(self.grid, item, MARGIN + 0.6 * self.grid.resolution)
        score, label = self._score[window], self._label[window]
        stale = close & (score > 0) & (label != _FIXED)
        score[stale], label[stale], self._off_plane[window][stale] = 0, _UNTOLD, 0
        area, under = rasterize(self.grid, item.footprint)
        self._score[area][under & (self._label[area] != _FIXED)] = _LOWEST
        return window

    def solid(self, window: Window) -> Mask:
        return self._score[window] > 0

    def render(self, window: Window) -> Tuple[Window, Occupancy]:
        """The occupancy layer wherever a change within `window` can show."""
        reach = int(self._largest) + 1
        shown = self._grown(window, reach)
        context = self._grown(shown, reach)
        score, label = self._score[context], self._label[context]
        solid = (score > 0) & ~ndimage.binary_dilation(label == _MOVABLE, AROUND)
        cells = np.where(score < 0, FREE, UNKNOWN).astype(np.int8)
        cells[self.too_large(solid) | (label == _FIXED)] = OCCUPIED
        rows, cols = (slice(s.start - c.start, s.stop - c.start) for s, c in zip(shown, context))
        return shown, cells[rows, cols]

    def too_large(self, solid: Mask) -> Mask:
        """The solid cells that belong to something longer than any object."""
        if not solid.any():
            return solid
        parts, _ = ndimage.label(solid, AROUND)
        spans = [np.hypot(r.stop - r.start, c.stop - c.start) for r, c in ndimage.find_objects(parts)]
        return (np.array([0, *spans]) > self._largest)[parts]

    def _hit(self, window: Window, points: Floats, sees_past: Callable[[Floats], Mask]) -> Mask:
        """The cells that hold points. On the rim of a cell whose centre is free, a point is noise or a corner."""
        deep = (np.abs(self.grid.positions(points) % 1 - 0.5) < 0.3).all(axis=1)
        return self._mask(window, points[deep | ~sees_past(self.grid.centers(self.grid.cells(points)))])

    def _count(self, window: Window, hit: Mask, passed: Mask) -> None:
        score = self._score[window]
        passed = passed & ~hit
        score[hit] = np.minimum(score[hit] + _HIT, _HIGHEST)
        lowered = np.maximum(score[passed] - _PASS, _LOWEST)
        # A score of 0 is kept for cells without evidence.
        score[passed] = np.where(lowered == 0, -1, lowered)
        cleared = score <= 0
        self._label[window][cleared] = _UNTOLD
        self._off_plane[window][cleared] = 0

    def _cells(self, window: Window, points: Floats) -> Tuple[Any, Mask]:
        """The index into a window of those points that lie in it, and which those are."""
        cells = self.grid.cells(points) - (window[0].start, window[1].start)
        within = inside(cells, self._score[window].shape)
        return tuple(cells[within].T), within

    def _mask(self, window: Window, points: Floats) -> Mask:
        mask = np.zeros(self._score[window].shape, dtype=bool)
        mask[self._cells(window, points)[0]] = True
        return mask

    def _grown(self, window: Window, cells: int) -> Window:
        rows, cols = (
            slice(min(max(part.start - cells, 0), size), min(part.stop + cells, size))
            for part, size in zip(window, self.grid.shape)
        )
        return rows, cols


@lru_cache(maxsize=1024)
def surroundings(grid: Grid, item: MapObject, margin: float) -> Patch:
    """The cells whose centre lies in an object, or within `margin` of it."""
    window = grid.window(grid.cell(item.pose), item.kind.extent + margin)
    cells = np.mgrid[window]
    local = to_local(item.pose, grid.centers(cells.reshape(2, -1).T))[0]
    return Patch(window, (shape_of(item.kind.outline).distance(local)[0] < margin).reshape(cells.shape[1:]))


def on_objects(points: Floats, objects: Iterable[MapObject], margin: float = MARGIN) -> Mask:
    """Which of (n, 2) points lie on one of the objects, or within `margin` of it."""
    result = np.zeros(len(points), dtype=bool)
    x, y = np.ascontiguousarray(points.T)
    if not len(points):
        return result
    (left, right), (bottom, top) = ((float(axis.min()), float(axis.max())) for axis in (x, y))
    for item in objects:
        reach = item.kind.extent + margin
        if not (left - reach < item.pose.x < right + reach and bottom - reach < item.pose.y < top + reach):
            continue
        close = np.flatnonzero((np.abs(x - item.pose.x) < reach) & (np.abs(y - item.pose.y) < reach))
        if len(close):
            distance = shape_of(item.kind.outline).rough_distance(to_local(item.pose, points[close]))[0]
            result[close[distance < margin]] = True
    return result
