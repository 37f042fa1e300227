"""The tests that a fitted outline must pass to be accepted as an object."""

from __future__ import annotations

import math
from typing import Any, Iterator, Optional, Sequence, Tuple

import numpy as np
import shapely

from namo_core.values.objects import MapObject
from namo_core.values.sizes import size_of
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.cloud import Cloud, height_slack, is_low_enough
from namo_mapping.geometry.shapes import Floats, on_objects, probes_of, shape_of, to_local
from namo_mapping.sources.depth.view import View

_SIZE_SLACK = 0.02
"""The share by which a real object's size may differ from its class's."""
_LEVELS = (0.25, 0.38, 0.52, 0.65)
"""A side is sampled at these shares of its height."""
_ALONG = np.linspace(0.08, 0.92, 12)
"""A side is sampled at these shares of its length."""
_GRAZING = math.sin(math.radians(15))
"""A side that the camera sees at a flatter angle than this sine is ignored."""
_BESIDE = 0.05
"""What stands within this many metres of an object, and is as high, is part of it."""
_UNSEEN_SHARE = 0.4
"""This share of an object's length or width may be unseen."""
_UNSEEN = 0.06
"""This many metres may be unseen, however small the object is."""
_MEASURED_GAP = 0.05
"""The same in metres, for an object whose size is taken from this view."""
_ROW_SHARE = 0.16
"""A top tells where an object ends only if rows of the image meet it this closely, as a share of its diameter."""

ONLY_FRONT = "only its front has been seen"
"""The reason that the last test gives, so a candidate that has it has passed all the others."""
RELIABLE_RANGE = 2.0
"""Only within this many metres is a rejection of an outline final."""


def is_open_above(view: View, points: Floats, height: float) -> bool:
    """Return whether the camera sees past (n, 2) points just above a height, or has no reading there at all."""
    above = height + height_slack(height, view.distance_to(points)) + 0.015
    past = view.sees_past(points, above)
    return bool(past.mean() > 0.4 or (past | view.has_no_reading(points, above)).mean() > 0.9)


class Verification:
    """Tests one fit, `item`, against one view. Each test returns a rejection, or None if the fit passes.

    `cloud` has the view's points that may belong to the class, and `others` are the objects nearby.
    """

    def __init__(self, cloud: Cloud, item: MapObject, others: Sequence[MapObject] = ()) -> None:
        self._view = cloud.view
        self._item = item
        self._others = others
        self._shape = shape_of(item.kind.outline)
        center = np.array([item.pose.point])
        self._range = float(self._view.distance_to(center)[0])
        self.tolerance = float(self._view.tolerance(center)[0]) + _SIZE_SLACK * self._shape.diameter / 2
        self._near = cloud.only(np.hypot(*(cloud.points[:, :2] - center).T) < self._shape.extent + 0.6)
        self._gaps = self._distance(self._near.points)
        outline = shapely.Polygon(item.footprint)
        self._neighbours = [
            each for each in others if outline.distance(shapely.Polygon(each.footprint)) < _BESIDE
        ]
        self._own = self._near.only(self._gaps < 2 * self.tolerance)

    def as_new(self, is_measured: bool = False) -> Optional[Rejection]:
        """Run every test for a new object. `is_measured` says that its size was taken from this view."""
        if len(self._own.points) < 12:
            return self._rejection("too few points")
        return (
            self.top()
            or self.height()
            or self.sides()
            or self.size()
            or self.ends()
            or self.extent(is_measured)
        )

    def top(self) -> Optional[Rejection]:
        """Test that the space above the object is seen to be empty."""
        probes = probes_of(self._item)
        # For a low camera, the front hides what is above the rest.
        front = probes[np.argsort(self._view.distance_to(probes))[: len(probes) // 3]]
        if not is_open_above(self._view, front, self._item.kind.height):
            return self._rejection("its top is not in sight")
        return None

    def height(self) -> Optional[Rejection]:
        """Test that the object is as high as its class."""
        height, top = self._item.kind.height, self._own.top
        if abs(top - height) > height_slack(height, self._range):
            return self._rejection(f"it is {top:.2f} m high", final=True)
        return None

    def sides(self) -> Optional[Rejection]:
        """Test that the sides that face the camera are there, are flat, and are mostly in sight."""
        view, is_near = self._view, self._range < RELIABLE_RANGE
        noise = 0.001 * self._range + 0.3 * view.noise * self._range**2
        on = off = hidden = total = 0.0
        for start, end, outwards, facing in self._faces():
            length = math.dist(start, end)
            along, level = (part.ravel() for part in np.meshgrid(_ALONG, _LEVELS))
            spots = np.column_stack((start + along[:, None] * (end - start), level * self._item.kind.height))
            seen, in_view = view.points_towards(spots)
            depth = (seen[:, :2] - start) @ outwards
            is_on = np.abs(self._distance(seen)) < 1.5 * self.tolerance
            weight = length * facing / len(spots)
            is_covered = ~is_on & (depth > 0) & on_objects(np.nan_to_num(seen[:, :2]), self._neighbours)
            on = on + weight * is_on.sum()
            total = total + weight * (~is_covered).sum()
            off += weight * (~is_on & (depth < 0)).sum()
            hidden += weight * ((~is_on & ~is_covered & (depth > 0)) | ~in_view).sum()
            face = (np.abs(self._distance(seen)) < 3 * self.tolerance) & (np.abs(depth) < 3 * self.tolerance)
            if face.sum() > len(spots) / 2:
                arch = 4 * along[face] * (1 - along[face])
                terms = np.column_stack((arch, np.ones(face.sum()), along[face], level[face]))
                fit = np.linalg.lstsq(terms, depth[face], rcond=None)[0]
                roughness = (depth[face] - terms @ fit).std()
                if fit[0] > 0.05 * length + 1.5 * noise or roughness > 0.001 + 0.012 * length + noise:
                    return self._rejection("its sides are not flat", final=is_near)
        if off > 0.15 * total:
            return self._rejection("it has another outline", final=is_near and on > 0.5 * total)
        if hidden > 0.4 * total or on <= 0.4 * total:
            return self._rejection("its sides are hidden")
        return None

    def size(self) -> Optional[Rejection]:
        """Test that nothing as high goes on beyond the outline.

        A top that is seen at a slant has its points far apart.
        """
        height = self._item.kind.height
        points = self._near.points
        inner = 2.5 * self.tolerance
        beside = (self._gaps > inner) & (self._gaps < inner + _BESIDE) & (points[:, 2] > height / 2)
        behind = (self._gaps > inner) & (points[:, 2] > height - 0.015) & (self._view.camera[2, 3] > height)
        behind &= self._gaps < inner + 1.5 * self._row_spacing(self._range + self._shape.extent)
        behind[behind] = self._are_behind(points[behind])
        for more in (beside, behind):
            more[more] = ~on_objects(points[more, :2], self._others, inner)
        if beside.sum() > max(4, 0.02 * len(self._own.points)) or behind.sum() > 5:
            return self._rejection("it is larger", final=self._range < RELIABLE_RANGE)
        return None

    def extent(self, is_measured: bool = False) -> Optional[Rejection]:
        """Test that enough of the object's length and of its width has been seen."""
        # Cameras smear a silhouette backwards, so only the top and the sides that face them count.
        points = self._own.points
        counts = points[:, 2] > self._own.top - 0.01 - self.tolerance / 2
        counts &= self._row_spacing(self._view.distance_to(points)) < max(
            _ROW_SHARE * self._shape.diameter, _UNSEEN
        )
        for start, _, outwards, _ in self._faces():
            counts |= np.abs((points[:, :2] - start) @ outwards) < 1.5 * self.tolerance
        local = to_local(self._item.pose, points[counts, :2])[0]
        corners = self._shape.corners
        # What is thinner than that passes unseen only where something thicker would show.
        slack = _UNSEEN if self._row_spacing(self._range) < 0.7 * _UNSEEN else 1.5 * self.tolerance
        for axis, size in enumerate(size_of(self._item.kind)[:2]):
            along = np.sort(local[:, axis])
            low, high = corners[:, axis].min(), corners[:, axis].max()
            gaps = np.diff([low, *along.clip(low, high), high])
            unseen = gaps.max() if is_measured else gaps[0] + gaps[-1]
            if unseen > (_MEASURED_GAP if is_measured else max(_UNSEEN_SHARE * size, slack)):
                return self._rejection(ONLY_FRONT)
        return None

    def ends(self) -> Optional[Rejection]:
        """Test that nothing hides where the object ends to the left and to the right."""
        view, footprint = self._view, np.array(self._item.footprint)
        sight = np.subtract(self._item.pose.point, view.camera[:2, 3]) / max(self._range, 1e-9)
        left = np.array([-sight[1], sight[0]])
        rays = footprint - view.camera[:2, 3]
        for side in (left, -left):
            beside = footprint[np.arctan2(rays @ side, rays @ sight).argmax()] + 2 * self.tolerance * side
            spots = np.column_stack(
                (np.tile(beside, (len(_LEVELS), 1)), np.array(_LEVELS) * self._item.kind.height)
            )
            seen, in_view = view.points_towards(spots)
            in_front = view.distance_to(seen) < view.distance_to(spots) - 0.1
            # A wall or a neighbour that it stands against is an end too.
            in_front &= self._distance(seen) > 4 * self.tolerance + _BESIDE
            in_front &= ~on_objects(np.nan_to_num(seen[:, :2]), self._neighbours)
            if (in_front | ~in_view).mean() > 0.75:
                return self._rejection("one of its ends is out of sight")
        return None

    def taller(self) -> Optional[Rejection]:
        """Test, for a known object, that what stands in its place is no higher than it."""
        view = self._view
        probes = probes_of(self._item)
        height = self._item.kind.height
        spots = np.column_stack(
            (probes, np.full(len(probes), height + height_slack(height, self._range) + 0.03))
        )
        seen = view.points_towards(spots)[0]
        there = (self._distance(seen) < 0) & ~is_low_enough(view, np.nan_to_num(seen), self._item.kind)
        return self._rejection("it is higher", final=True) if there.mean() > 0.5 else None

    def _row_spacing(self, dist: Any) -> Any:
        """Return how far apart two rows of the image meet the object's top, if that is `dist` metres away."""
        drop = self._view.camera[2, 3] - self._item.kind.height
        return dist**2 / (self._view.intrinsics.fy * max(drop, 1e-6))

    def _faces(self) -> Iterator[Tuple[Floats, Floats, Floats, float]]:
        """Yield each side that faces the camera: its two ends, its normal, and the cosine of the viewing angle."""
        corners = np.array(shapely.Polygon(self._item.footprint).normalize().exterior.coords)  # Clockwise.
        for start, end in zip(corners, corners[1:]):
            sight = self._view.camera[:2, 3] - (start + end) / 2
            outwards = np.array([start[1] - end[1], end[0] - start[0]]) / max(math.dist(start, end), 1e-9)
            facing = float(outwards @ sight / max(np.hypot(*sight), 1e-9))
            if facing > _GRAZING:
                yield start, end, outwards, facing

    def _are_behind(self, points: Floats) -> np.ndarray:
        """Return which points lie straight behind the object, as the camera sees it."""
        viewpoint = np.broadcast_to(self._view.camera[:2, 3], (len(points), 2))
        rays = shapely.linestrings(np.stack((viewpoint, points[:, :2]), axis=1))
        return np.asarray(shapely.intersects(rays, shapely.Polygon(self._item.footprint)), bool)

    def _distance(self, points: Floats) -> Floats:
        """Return each point's distance from the outline, negative inside. NaN stays NaN."""
        distance = self._shape.distance(to_local(self._item.pose, np.nan_to_num(points[:, :2])))[0]
        return np.where(np.isnan(points[:, 0]), np.nan, distance)

    def _rejection(self, reason: str, final: bool = False) -> Rejection:
        return Rejection(self._item, reason, bool(final))
