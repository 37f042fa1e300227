"""The detectors `colour` and `labels`, for which an image says which pixels belong to which class."""

from __future__ import annotations

from typing import Any, Dict, List, Mapping, Sequence, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import largest
from namo_mapping.detectors.base import DetectorOptions, DetectorOutput, PointFilter, Rejection
from namo_mapping.detectors.cloud import FINE, SHOULDER, SPACING, Cloud, is_low_enough
from namo_mapping.detectors.detections import FITTED_MAX_MISSED_FRAMES, Detection, DetectionFrame, refit_known
from namo_mapping.detectors.known import find_known
from namo_mapping.detectors.palette import NO_CLASS, Palette
from namo_mapping.detectors.sizing import measure_cluster
from namo_mapping.detectors.verification import Verification
from namo_mapping.geometry.fitting import ObservedPoints, fit_all
from namo_mapping.geometry.shapes import Floats, shape_of
from namo_mapping.sources.depth.view import FLOOR, View

_SEARCHES_PER_FRAME = 8
_ABOVE = 0.1
"""A surface this many metres above an object's top shows that it goes on upwards."""
_FLUSH = 0.025
"""That surface must lie less than this many metres behind the object's side."""


class SegmentationDetector:
    """Fits each class's outline to the points of that class's pixels. A subclass implements `classify`."""

    def __init__(self, classes: Mapping[str, ObjectClass], options: DetectorOptions) -> None:
        self._classes, self._reach = classes, options.range

    def classify(self, view: View, rows: Any, cols: Any) -> NDArray[np.int16]:
        """Return, for the pixels that `rows` and `cols` index, an index into the sorted class names or NO_CLASS."""
        raise NotImplementedError

    def detect(self, view: View, known: Sequence[MapObject], keep: PointFilter) -> DetectorOutput:
        detections: List[Detection] = []
        absent: List[MapObject] = []
        rejections: List[Rejection] = []
        for name, cloud in self.clouds(view, self._reach).items():
            kind, cloud = self._classes[name], cloud.only(keep(cloud.points[:, :2]))
            find = _of_any_size if kind.ranges else _of_one_size
            found, missing, rejected = find(cloud, kind, known, self._reach)
            detections.extend(found)
            absent.extend(missing)
            rejections.extend(rejected)

        def classify_points(points: Floats, pixels: Tuple[Any, Any]) -> Tuple[Mask, Mask]:
            return np.ones(len(points), bool), np.asarray(self.classify(view, *pixels) != NO_CLASS)

        return DetectorOutput(
            DetectionFrame(detections, absent, FITTED_MAX_MISSED_FRAMES), rejections, classify_points
        )

    def observed_points(self, view: View, kind: ObjectClass, reach: float) -> ObservedPoints:
        return self.clouds(view, reach, 1)[kind.name].observed_points(kind.height, FINE)

    def rejection_reason(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        return ""

    def clouds(self, view: View, reach: float, stride: int = 2) -> Dict[str, Cloud]:
        """Return, by class name, the points that every `stride`-th pixel shows within `reach` metres."""
        labels = self.classify(view, slice(1, -1, stride), slice(1, -1, stride))
        rows, cols = np.nonzero(labels != NO_CLASS)
        labels = labels[rows, cols]
        rows = rows * stride + 1
        cols = cols * stride + 1
        depth = view.depth[rows, cols]
        keep = (depth > 0) & (depth < view.usable_range(reach))
        # On a silhouette, the image and the depth may belong to different things.
        for down, right in ((0, 1), (0, -1), (-1, 0)):
            keep &= self.classify(view, rows + down, cols + right) == labels
        points, labels = view.points(rows[keep], cols[keep]), labels[keep]  # NaN fails each test of height.
        return {
            name: Cloud(view, self._of_class(view, points[labels == index], self._classes[name]))
            for index, name in enumerate(sorted(self._classes))
        }

    def _of_class(self, view: View, points: Floats, kind: ObjectClass) -> Floats:
        """Return those of (n, 3) points whose height is possible for a class."""
        height = largest(kind).height
        return points[(points[:, 2] > min(FLOOR, height / 3)) & (points[:, 2] < height + 0.1)]


class ColourDetector(SegmentationDetector):
    """Classifies pixels by their hue."""

    def __init__(self, classes: Mapping[str, ObjectClass], options: DetectorOptions) -> None:
        super().__init__(classes, options)
        self._palette = Palette(classes, options.hues)

    def classify(self, view: View, rows: Any, cols: Any) -> NDArray[np.int16]:
        assert view.rgb is not None
        return self._palette.classify(view.rgb[rows, cols])


class LabelDetector(SegmentationDetector):
    """Classifies pixels by a segmentation network's label image."""

    def __init__(self, classes: Mapping[str, ObjectClass], options: DetectorOptions) -> None:
        super().__init__(classes, options)
        self._indices = {label: sorted(classes).index(name) for label, name in options.class_by_label.items()}

    def classify(self, view: View, rows: Any, cols: Any) -> NDArray[np.int16]:
        assert view.labels is not None
        labels = view.labels[rows, cols].astype(np.int64)
        indices = np.full(labels.shape, NO_CLASS, np.int16)
        for label, index in self._indices.items():
            indices[labels == label] = index
        return indices

    def _of_class(self, view: View, points: Floats, kind: ObjectClass) -> Floats:
        """Return the points that are neither floor nor wall, onto which a network's mask spills over."""
        points = points[view.is_off_the_floor(points)]
        return points[is_low_enough(view, points, kind)]


_Found = Tuple[Sequence[Detection], Sequence[MapObject], Sequence[Rejection]]


def _of_one_size(cloud: Cloud, kind: ObjectClass, known: Sequence[MapObject], _: float) -> _Found:
    """Return the detections, the absent objects and the rejections for a class of fixed size."""
    frame, observed = refit_known(
        [item for item in known if item.kind.is_same(kind)], cloud.observed_points(kind.height, SPACING)
    )
    fits = [
        (MapObject("", kind, fit.pose), fit)
        for fit in fit_all(shape_of(kind.outline), observed, _SEARCHES_PER_FRAME)
    ]
    new, rejections = [], []
    for item, fit in fits:
        if _goes_on_upwards(cloud, item):
            rejections.append(Rejection(item, "it is higher", final=True))
        elif fit.whole:
            new.append(Detection(item, fit.tolerance))
        else:
            rejections.append(Rejection(item, "several poses fit equally well"))
    return [*frame.detections, *new], frame.absent, rejections


def _goes_on_upwards(cloud: Cloud, item: MapObject) -> bool:
    """Return whether a fit's sides continue above its top, as a leg does above a shoe of the class's colour."""
    view, height = cloud.view, item.kind.height
    points = cloud.points[cloud.on(item, 0.02) & (cloud.points[:, 2] < SHOULDER * height), :2][::8]
    above = view.points_towards(np.column_stack((points, np.full(len(points), height + _ABOVE))))[0]
    behind = view.distance_to(above) - view.distance_to(points)
    return bool(len(points) and ((behind > -_ABOVE) & (behind < _FLUSH)).mean() > 0.5)


def _of_any_size(cloud: Cloud, object_class: ObjectClass, known: Sequence[MapObject], reach: float) -> _Found:
    """Return the detections, the absent objects and the rejections for a class whose objects are each measured."""
    detections, absent, left = find_known(cloud, object_class, known, reach)
    rejections = []
    for cluster in left.clusters(12)[:_SEARCHES_PER_FRAME]:
        item = measure_cluster(cluster, object_class)
        rejection = Verification(left, item).as_new(is_measured=True)
        if rejection:
            rejections.append(rejection)
        else:
            detections.append(Detection(item, float(np.median(cloud.view.tolerance(cluster.points)))))
    return detections, absent, rejections
