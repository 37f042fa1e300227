"""The interface of a detector that reads the views of a depth camera."""

from __future__ import annotations

from enum import Enum
from typing import Any, Callable, Mapping, NamedTuple, Protocol, Sequence, Tuple

from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.detectors.detections import DetectionFrame
from namo_mapping.geometry.fitting import ObservedPoints
from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.depth.view import View

PointFilter = Callable[[Floats], Mask]
"""Tells which of (n, 2) points in the map are neither the robot nor its load."""
Pixels = Tuple[Any, Any]
"""An array of rows and an array of columns."""


class ImageKind(Enum):
    """An image that a detector may read beside the depth image."""

    COLOUR = "colour"
    LABELS = "labels"


class DetectorOptions(Protocol):
    """The part of the section `camera` that detectors read."""

    @property
    def detector(self) -> str:
        """The name of the chosen detector."""

    @property
    def range(self) -> float:
        """How far depth is trusted, in metres."""

    @property
    def hues(self) -> Mapping[str, float]:
        """The hue of each class, in degrees."""

    @property
    def class_by_label(self) -> Mapping[int, str]:
        """The name of the class for each label of a segmentation network."""


class Rejection(NamedTuple):
    """Why a candidate is not accepted as `item`. Unless this is `final`, a better view may still confirm it."""

    item: MapObject
    reason: str
    final: bool = False


class DetectorOutput(NamedTuple):
    """What a detector makes of one view."""

    frame: DetectionFrame
    rejections: Sequence[Rejection]
    classify_points: Callable[[Floats, Pixels], Tuple[Mask, Mask]]
    """Takes (n, 3) points on obstacles, with their pixels, and returns two masks.

    The first has the points that the detector can judge; the others are not mapped. The second has those that may
    belong to a movable object, which stay unconfirmed instead of becoming walls.
    """


class Detector(Protocol):
    """Tells movable objects from the rest of a view. Each is listed in `detectors/registry.py`."""

    def detect(self, view: View, known: Sequence[MapObject], keep: PointFilter) -> DetectorOutput:
        """Return what a view shows of the `known` objects and of new ones, using only the points that pass `keep`."""

    def observed_points(self, view: View, kind: ObjectClass, reach: float) -> ObservedPoints:
        """Return the points within `reach` metres that may belong to a class, at full resolution, for a measurement."""

    def rejection_reason(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        """Return why what was measured from close by is not `item` after all, or an empty string."""
