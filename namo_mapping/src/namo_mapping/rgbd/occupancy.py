"""The evidence for each cell, and the fixed obstacles that follow from it."""

from __future__ import annotations

from typing import Any, Callable, Iterable, Sequence, Tuple

import numpy as np
from scipy import ndimage

from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy, Window
from namo_core.objects import MapObject
from namo_core.raster import rasterize
from namo_mapping.rgbd.scan import Scan
from namo_mapping.rgbd.view import FLOOR, View
from namo_mapping.shapes import Floats, shape_of, to_local

MARGIN = 0.045
"""A hit within this many metres of a known object is a hit on that object."""

_HIT, _PASS, _LOWEST, _HIGHEST = 3, 1, -4, 6
_UNTOLD, _FIXED, _MOVABLE = 0, 1, 2
_AROUND = np.ones((3, 3), dtype=bool)


class Tally:
    """A cell's score rises with each hit and falls each time a sensor sees through it.

    A solid cell is OCCUPIED if the camera saw a fixed thing there, or if it belongs to something longer
    than `largest`, the largest movable object. Any other may be part of an object, and is UNKNOWN.
    """

    def __init__(self, grid: Grid, largest: float) -> None:
        self.grid = grid
        self._largest = grid.span(largest) + 3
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
        passed = scan.sees_past(self._centers(window)).reshape(self._score[window].shape)
        self._count(window, self._hit(window, hits, scan.sees_past), passed & (self._off_plane[window] == 0))
        return window

    def add_view(self, view: View, fixed: Floats, movable: Floats, reach: float) -> Window:
        """Count a frame, with its (n, 3) points on fixed and on unexplained movable things."""
        window = self.grid.window(self.grid.cell(view.camera[:2, 3]), reach)
        centers, off_plane, label = self._centers(window), self._off_plane[window], self._label[window]
        heights = np.maximum(off_plane, 2 * FLOOR).ravel().astype(float)
        passed = view.sees_past(centers, heights) & (np.hypot(*(centers - view.camera[:2, 3]).T) < reach)
        points = np.concatenate((fixed, movable))
        # A surface on the border between two cells belongs to the one behind it.
        rays = points[:, :2] - view.camera[:2, 3]
        points[:, :2] += 0.002 * rays / np.maximum(np.hypot(*rays.T), 1e-6)[:, None]
        passed = passed.reshape(label.shape)
        hit = self._hit(window, points[:, :2], lambda spots: view.sees_past(spots, points[:, 2]))
        cells, inside = self._cells(window, points[:, :2])
        score = self._score[window]
        fresh = score[cells] <= 0
        off_plane[cells[0][fresh], cells[1][fresh]] = points[inside, 2][fresh]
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
        under = (np.hypot(*(self._centers(window) - point[:2]).T) <= reach).reshape(score.shape)
        score[under & (score == 0)] = -1

    def explain(self, item: MapObject) -> Window:
        """Take back the hits on an object from before it was known, and free the floor under it."""
        window = self.grid.window(self.grid.cell(item.pose), item.kind.extent + MARGIN + self.grid.resolution)
        score, label = self._score[window], self._label[window]
        distance = shape_of(item.kind.outline).distance(to_local(item.pose, self._centers(window))[0])[0]
        close = (distance < MARGIN + 0.6 * self.grid.resolution).reshape(score.shape)
        stale = close & (score > 0) & (label != _FIXED)
        score[stale], label[stale], self._off_plane[window][stale] = 0, _UNTOLD, 0
        area, under = rasterize(self.grid, item.footprint)
        self._score[area][under & (self._label[area] != _FIXED)] = _LOWEST
        return window

    def render(self, window: Window) -> Tuple[Window, Occupancy]:
        """The occupancy layer wherever a change within `window` can show."""
        reach = int(self._largest) + 1
        shown = self._grown(window, reach)
        context = self._grown(shown, reach)
        score, label = self._score[context], self._label[context]
        solid = (score > 0) & ~ndimage.binary_dilation(label == _MOVABLE, _AROUND)
        parts, _ = ndimage.label(solid, _AROUND)
        spans = [np.hypot(r.stop - r.start, c.stop - c.start) for r, c in ndimage.find_objects(parts)]
        large = np.array([0, *spans]) > self._largest
        cells = np.where(score < 0, FREE, UNKNOWN).astype(np.int8)
        cells[large[parts] | (label == _FIXED)] = OCCUPIED
        rows, cols = (slice(s.start - c.start, s.stop - c.start) for s, c in zip(shown, context))
        return shown, cells[rows, cols]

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

    def _centers(self, window: Window) -> Floats:
        return self.grid.centers(np.mgrid[window].reshape(2, -1).T)

    def _cells(self, window: Window, points: Floats) -> Tuple[Any, Mask]:
        """The index into a window of those points that lie in it, and which those are."""
        cells = self.grid.cells(points) - (window[0].start, window[1].start)
        inside = ((cells >= 0) & (cells < self._score[window].shape)).all(axis=1)
        return tuple(cells[inside].T), inside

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


def on_objects(points: Floats, objects: Iterable[MapObject], margin: float = MARGIN) -> Mask:
    """Which of (n, 2) points lie on one of the objects, or within `margin` of it."""
    result = np.zeros(len(points), dtype=bool)
    x, y = np.ascontiguousarray(points.T)
    for item in objects:
        reach = item.kind.extent + margin
        close = np.flatnonzero((np.abs(x - item.pose.x) < reach) & (np.abs(y - item.pose.y) < reach))
        if len(close):
            distance = shape_of(item.kind.outline).rough_distance(to_local(item.pose, points[close]))[0]
            result[close[distance < margin]] = True
    return result
