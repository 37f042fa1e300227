"""A class's outline, prepared for testing many poses against many points at once."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Iterable

import numpy as np
import shapely
from numpy.typing import NDArray

from namo_core.values.geometry import Outline, Point, Pose, wrap_angle
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_mapping.geometry.kernels import distances

Floats = NDArray[np.float64]

MARGIN = 0.045
"""A point within this many metres of an object lies on it."""

_INSET = 0.012
"""How far inside the outline the probes lie, so that a small error of pose leaves them in the object."""
_TABLE_CELLS = 128


def to_local(poses: Any, points: Floats) -> Floats:
    """Return (n, 2) points in the frame of each of (k, 3) poses, as (k, n, 2)."""
    x, y, yaw = np.asarray(poses, dtype=float).reshape(-1, 3).T[:, :, None]
    cos = np.cos(yaw)
    sin = np.sin(yaw)
    dx = points[:, 0] - x
    dy = points[:, 1] - y
    return np.stack((cos * dx + sin * dy, cos * dy - sin * dx), axis=-1)


def to_world(poses: Any, points: Floats) -> Floats:
    """Return (n, 2) points of an object as they lie when it is at each of (k, 3) poses, as (k, n, 2)."""
    x, y, yaw = np.asarray(poses, dtype=float).reshape(-1, 3).T[:, :, None]
    cos = np.cos(yaw)
    sin = np.sin(yaw)
    u = points[:, 0]
    v = points[:, 1]
    return np.stack((x + cos * u - sin * v, y + sin * u + cos * v), axis=-1)


class Shape:
    """An outline with its lookup tables; get one from `shape_of`. `rim` samples it, and `probes` lie just inside it."""

    def __init__(self, outline: Outline) -> None:
        self.polygon = shapely.Polygon(outline)
        self.corners = np.array(outline, dtype=float)
        self.extent = float(np.hypot(*self.corners.T).max())
        self.diameter = float(np.linalg.norm(self.corners[:, None] - self.corners, axis=-1).max())
        self.rim = _along(self.polygon, 48)
        thickness = self.polygon.area / self.polygon.length
        self.probes = _along(self.polygon.buffer(-min(_INSET, thickness / 1.5), join_style="mitre"), 24)
        self._center = Point(*self.polygon.centroid.coords[0])
        self.order = next(order for order in range(len(outline), 0, -1) if self._repeats(order))
        """How many turns about its centre leave the outline as it is."""
        self._reach = self.extent + 0.1
        ticks = (np.arange(_TABLE_CELLS) + 0.5) * 2 * self._reach / _TABLE_CELLS - self._reach
        self._table = self.distance(np.stack(np.meshgrid(ticks, ticks, indexing="ij"), axis=-1))

    def distance(self, local: Floats) -> Floats:
        """Return the distance of (..., 2) points in the object's frame from the outline, negative inside."""
        flat: Floats = distances(self.corners, np.ascontiguousarray(local, float).reshape(-1, 2))
        return flat.reshape(local.shape[:-1])

    def rough_distance(self, local: Floats) -> Floats:
        """Return `distance` from a table, which is faster. It stops growing 0.1 m beyond the outline's reach."""
        index = ((local + self._reach) * (_TABLE_CELLS / 2 / self._reach)).astype(int)
        np.clip(index, 0, _TABLE_CELLS - 1, out=index)
        return self._table[index[..., 0], index[..., 1]]

    def on_facing_sides(self, local: Floats, sensor: Floats, across: float, beyond: float) -> Mask:
        """Return which of (n, 2) points lie on a side that faces a sensor. All are in the object's frame.

        A point may lie `across` metres before or behind such a side, and `beyond` metres past its ends.
        """
        corners = self.corners @ (1, 1j)
        if not self.polygon.exterior.is_ccw:
            corners = corners[::-1]
        sides = np.roll(corners, -1) - corners
        # In a side's own frame, the real part runs along the side, and the imaginary part points inwards.
        into_side = np.exp(-1j * np.angle(sides))
        is_facing = ((complex(*sensor) - corners) * into_side).imag < 0
        offsets = ((local @ (1, 1j))[:, None] - corners) * into_side
        is_beside = (offsets.real > -beyond) & (offsets.real < np.abs(sides) + beyond)
        return np.asarray((is_facing & is_beside & (np.abs(offsets.imag) < across)).any(axis=1))

    def gap(self, poses: Any, pose: Any) -> Floats:
        """Return how far the outline at each of `poses` lies from that at `pose`. Symmetric poses are 0 apart."""
        offsets = to_world(poses, self.corners)[:, :, None] - to_world(pose, self.corners)[0]
        return np.hypot(offsets[..., 0], offsets[..., 1]).min(axis=2).max(axis=1)

    def turned_like(self, pose: Pose, yaw: float) -> Pose:
        """Return, of the poses that look like `pose`, the one nearest to `yaw`, so that grasps keep their index."""
        step = math.tau / self.order
        return self._turned(pose, step * round(wrap_angle(yaw - pose.yaw) / step))

    def _turned(self, pose: Pose, angle: float) -> Pose:
        center = Pose(*pose.to_world(self._center), pose.yaw + angle)
        return Pose(*center.to_world((-self._center.x, -self._center.y)), wrap_angle(center.yaw))

    def _repeats(self, order: int) -> bool:
        """Return whether the outline has rotational symmetry of this order."""
        origin = Pose(0, 0)
        return bool(self.gap(self._turned(origin, math.tau / order), origin)[0] < 2e-3)


@lru_cache(maxsize=64)
def shape_of(outline: Outline) -> Shape:
    """Return the cached `Shape` of an outline."""
    return Shape(outline)


def probes_of(item: MapObject) -> Floats:
    """Return (n, 2) points just inside an object's outline, in the map."""
    return to_world(item.pose, shape_of(item.kind.outline).probes)[0]


def _along(area: Any, count: int) -> Floats:
    """Return `count` evenly spaced points on a polygon's boundary."""
    spots = shapely.line_interpolate_point(area.boundary, (np.arange(count) + 0.5) / count, normalized=True)
    return shapely.get_coordinates(spots)


def on_objects(points: Floats, objects: Iterable[MapObject], margin: float = MARGIN) -> Mask:
    """Return which of (n, 2) points lie on one of the objects, or within `margin` metres of it."""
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
