"""The detector `shape`, which accepts whatever stands on the floor with a class's height and outline."""

from __future__ import annotations

import math
from collections import deque
from typing import Any, Deque, Dict, List, Mapping, Optional, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Pose
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import largest, size_of, smallest
from namo_mapping.detectors.base import DetectorOptions, DetectorOutput, PointFilter, Rejection
from namo_mapping.detectors.cloud import (
    FINE,
    SHOULDER,
    SPACING,
    Cloud,
    height_slack,
    is_high_enough,
    is_in_full_view,
    is_low_enough,
)
from namo_mapping.detectors.detections import FITTED_MAX_MISSED_FRAMES, Detection, DetectionFrame
from namo_mapping.detectors.known import find_known
from namo_mapping.detectors.rows import in_rows, is_one_piece
from namo_mapping.detectors.sizing import at_end_of_row, measure_cluster
from namo_mapping.detectors.verification import RELIABLE_RANGE, Verification, is_open_above
from namo_mapping.geometry.fitting import ObservedPoints, fit_all
from namo_mapping.geometry.overlap import overlap
from namo_mapping.geometry.shapes import Floats, on_objects, shape_of
from namo_mapping.sources.depth.view import View

_FITS_PER_FRAME = 8
_FITS_PER_CLUSTER = 4
_MIN_POINTS = 12
_FURTHEST = 3.5
"""Beyond this many metres a real camera bends flat sides, however little noise its images show."""
_FRAMES_REJECTED = 30
"""A final rejection holds for this many frames, so that a last, partial view does not undo it."""
_SQUARE = 0.05
"""Rejected places are remembered as squares of this size, in metres."""


class ShapeDetector:
    """Finds objects in depth alone. It clusters the points, fits each class's outline, and verifies each fit."""

    def __init__(self, classes: Mapping[str, ObjectClass], options: DetectorOptions) -> None:
        self._classes, self._reach = classes, min(options.range, _FURTHEST)
        self._rejected: Dict[str, Deque[Any]] = {name: deque(maxlen=_FRAMES_REJECTED) for name in classes}

    def detect(self, view: View, known: Sequence[MapObject], keep: PointFilter) -> DetectorOutput:
        tallest = max((largest(kind).height for kind in self._classes.values()), default=0.0)
        reach = view.usable_range(self._reach)
        points = view.points_above_floor(reach, tallest + height_slack(tallest, reach), SPACING)
        points = points[keep(points[:, :2])]
        searches = {
            name: _ClassSearch(_cloud(view, points, kind), kind) for name, kind in self._classes.items()
        }
        for search in searches.values():
            search.follow(known, reach)
        standing = [detection.item for search in searches.values() for detection in search.detections]
        for name, search in searches.items():
            search.find_new(standing)
            self._rejected[name].append(np.unique(_squares(np.concatenate(search.rejected))))

        def classify_points(points: Floats, _: Tuple[Any, Any]) -> Tuple[Mask, Mask]:
            undecided = np.zeros(len(points), bool)
            for name, kind in self._classes.items():
                possible = is_low_enough(view, points, kind) & is_high_enough(view, points, kind)
                undecided |= possible & ~np.isin(_squares(points), np.concatenate(self._rejected[name]))
            return is_in_full_view(view, points, tallest), undecided

        detections = [detection for search in searches.values() for detection in search.detections]
        absent = [item for search in searches.values() for item in search.absent]
        rejections = [rejection for search in searches.values() for rejection in search.rejections]
        reasons = {
            rejection.item.id: rejection.reason for rejection in rejections if rejection.item in absent
        }
        rejections = [
            each for each in rejections if not any(overlap(each.item, other.item) for other in detections)
        ]
        detections.sort(key=lambda each: not each.item.id)
        return DetectorOutput(
            DetectionFrame(detections, absent, FITTED_MAX_MISSED_FRAMES, absence_reasons=reasons),
            rejections,
            classify_points,
        )

    def observed_points(self, view: View, kind: ObjectClass, reach: float) -> ObservedPoints:
        return _close_up(view, kind, reach, FINE).observed_points(kind.height, FINE)

    def rejection_reason(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        reach = math.dist(view.camera[:2, 3], item.pose.point) + item.kind.extent + 1
        search = _ClassSearch(_close_up(view, item.kind, reach, SPACING), self._classes[item.kind.name])
        rejection = search.recheck(item, others)
        return rejection.reason if rejection else ""


def _cloud(view: View, points: Floats, kind: ObjectClass) -> Cloud:
    """Return the cloud of the points whose surface is about as high as a class."""
    points = points[is_low_enough(view, points, kind)]
    return Cloud(view, points[is_high_enough(view, points, kind)], SHOULDER)


def _close_up(view: View, kind: ObjectClass, reach: float, spacing: float) -> Cloud:
    """Return a class's cloud within `reach` metres, with points about `spacing` apart."""
    return _cloud(
        view, view.points_above_floor(reach, kind.height + height_slack(kind.height, reach), spacing), kind
    )


def _squares(points: Floats) -> Any:
    """Return a key for the square that each point lies in."""
    squares = np.floor(points[:, :2] / _SQUARE).astype(np.int64)
    return squares[:, 0] * 2**32 + squares[:, 1]


class _ClassSearch:
    """The search for the objects of one class in one view."""

    def __init__(self, cloud: Cloud, object_class: ObjectClass) -> None:
        self._cloud = self._left = cloud
        self._view, self._object_class = cloud.view, object_class
        self.detections: List[Detection] = []
        self.absent: List[MapObject] = []
        self.rejections: List[Rejection] = []
        self.rejected: List[Floats] = [np.empty((0, 3))]

    def follow(self, known: Sequence[MapObject], reach: float) -> None:
        """Find the known objects again, and mark as absent those that a near view proves to be something else."""
        detections, self.absent, self._left = find_known(self._cloud, self._object_class, known, reach)
        seen: Dict[str, MapObject] = {detection.item.id: detection.item for detection in detections}
        known = [seen.get(item.id, item) for item in known]
        for item in known:
            is_near = math.dist(item.pose.point, self._view.camera[:2, 3]) < RELIABLE_RANGE
            if is_near and item.kind.name == self._object_class.name and item not in self.absent:
                rejection = (
                    self.recheck(item, known) if item.id in seen else Verification(self._cloud, item).taller()
                )
                if rejection:
                    self.absent.append(item)
                    self.rejections.append(rejection)
        self.detections = [detection for detection in detections if detection.item not in self.absent]

    def recheck(self, item: MapObject, known: Sequence[MapObject]) -> Optional[Rejection]:
        """Return a rejection if a known object is larger than its class. What is beside it may be a second object."""
        others = [other for other in known if other.id != item.id]
        if Verification(self._cloud, item, others).size() is None:
            return None
        points = self._cloud.points[:, :2]
        near = np.hypot(*(points - item.pose.point).T) < 4 * item.kind.extent
        clusters = self._cloud.only(near & ~on_objects(points, [item, *others], 0.03)).clusters(
            _MIN_POINTS, whole=False
        )
        twins = [
            twin for cluster in clusters[:2] for twin in self._fits(cluster, 1) if not overlap(twin, item)
        ]
        twins = [twin for twin in twins if not is_one_piece(self._cloud, item, twin)]
        trials = {twin: Verification(self._cloud, twin, known) for twin in twins}
        twins = [
            twin
            for twin, trial in trials.items()
            if not trial.size() and (trial.ends() or not trial.extent())
        ]
        return Verification(self._cloud, item, [*others, *twins]).size()

    def find_new(self, standing: Sequence[MapObject]) -> None:
        """Fit and verify new objects among the points that the `standing` objects do not explain."""
        clusters = self._left.only(~on_objects(self._left.points[:, :2], standing)).clusters(_MIN_POINTS)
        fits: List[Tuple[Cloud, List[MapObject]]] = []
        left = _FITS_PER_FRAME
        for cluster in clusters:
            rejection = self._check_height(cluster)
            if rejection is None and left > 0:
                items = self._fits(cluster, min(left, _FITS_PER_CLUSTER))
                left -= max(len(items), 1)
                fits.append((cluster, items))
                if not items:
                    is_near = self._view.distance_to(cluster.points).max() < RELIABLE_RANGE
                    rejection = Rejection(self._at(cluster), "its outline does not fit", bool(is_near))
            if rejection:
                self._reject(cluster, [rejection])
        proposed = [item for _, items in fits for item in items]
        rejections = [self._verify(item, [*standing, *proposed]) for item in proposed]
        rejections = in_rows(self._cloud, proposed, rejections, standing)
        for cluster, items in fits:
            own = [rejections[proposed.index(item)] for item in items]
            tolerance = float(np.median(self._view.tolerance(cluster.points)))
            self.detections += [
                Detection(item, tolerance) for item, rejection in zip(items, own) if rejection is None
            ]
            self._reject(cluster, own)
        # A side that is seen at a slant falls apart into pieces, none of which fits by itself.
        possible = [
            item for item, rejection in zip(proposed, rejections) if not (rejection and rejection.final)
        ]
        self.rejected = [points[~on_objects(points[:, :2], possible, _SQUARE)] for points in self.rejected]

    def _reject(self, cluster: Cloud, rejections: Sequence[Optional[Rejection]]) -> None:
        """Record a cluster's rejections, and remember its place if no better view could change them."""
        self.rejections += filter(None, rejections)
        if rejections and all(rejections) and any(rejection and rejection.final for rejection in rejections):
            self.rejected.append(cluster.points)

    def _check_height(self, cluster: Cloud) -> Optional[Rejection]:
        """Return a rejection if a cluster is too low or its top is hidden. This needs no fit."""
        view = self._view
        flat = cluster.points[:, :2]
        top = cluster.top
        lowest = smallest(self._object_class).height
        longest = math.hypot(*size_of(largest(self._object_class))[:2])
        slack = height_slack(lowest, view.distance_to(flat).min())
        span = math.hypot(*np.ptp(flat, axis=0))
        if not is_open_above(view, flat, max(top, lowest)):
            return Rejection(self._at(cluster), "its top is not in sight", final=span > 3 * longest)
        if top < lowest - slack:
            is_top = (view.sees_past(flat, top + slack / 2)).mean() > 0.5
            return Rejection(self._at(cluster), f"it is {top:.2f} m high", final=bool(is_top))
        return None

    def _fits(self, cluster: Cloud, attempts: int) -> List[MapObject]:
        """Return up to `attempts` objects that explain a cluster."""
        object_class = self._object_class
        if object_class.ranges:
            return [measure_cluster(cluster, object_class)]
        observed = cluster.observed_points(min(cluster.top, object_class.height))
        items: List[MapObject] = []
        shape = shape_of(object_class.outline)
        is_row = np.ptp(observed.points, axis=0).max() > shape.diameter + 0.05
        for fit in fit_all(shape, observed, attempts, from_ends=bool(is_row)):
            item = MapObject("", object_class, fit.pose)
            item = at_end_of_row(item, cluster) if is_row else item
            if not any(overlap(item, other) for other in items):
                items.append(item)
        return items

    def _verify(self, item: MapObject, near: Sequence[MapObject]) -> Optional[Rejection]:
        trial = Verification(
            self._cloud, item, [other for other in near if other is not item and not overlap(item, other)]
        )
        return trial.as_new(is_measured=self._object_class.ranges is not None)

    def _at(self, cluster: Cloud) -> MapObject:
        """Return an object at a cluster's centre, so that a rejection without a fit can be drawn."""
        return MapObject("", self._object_class, Pose(*cluster.points[:, :2].mean(axis=0).tolist()))
