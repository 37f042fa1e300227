"""What every detector that reads depth frames offers."""

from __future__ import annotations

from typing import Any, Callable, NamedTuple, Protocol, Sequence, Tuple

from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.detectors.detections import DetectionFrame
from namo_mapping.geometry.fitting import ObservedPoints
from namo_mapping.geometry.shapes import Floats
from namo_mapping.sources.depth.view import View

PointFilter = Callable[[Floats], Mask]
"""Which of (n, 2) points are neither the robot nor its load."""


class Rejection(NamedTuple):
    """Why something is not taken for `item`. It is `final` if seeing more of it would not help."""

    item: MapObject
    reason: str
    final: bool = False


class DetectorOutput(NamedTuple):
    """The result of one view. `classify_points` takes (n, 3) points on obstacles. It says which of them the view tells
    anything about, and which are not yet known to be fixed."""

    frame: DetectionFrame
    rejections: Sequence[Rejection]
    classify_points: Callable[[Floats, Tuple[Any, Any]], Tuple[Mask, Mask]]


class Detector(Protocol):
    def detect(self, view: View, known: Sequence[MapObject], keep: PointFilter) -> DetectorOutput:
        """What a frame shows of the `known` objects, and of new ones."""

    def observed_points(self, view: View, kind: ObjectClass, reach: float) -> ObservedPoints:
        """What may belong to objects of a class, in all the detail that the frame has."""

    def rejection_reason(self, view: View, item: MapObject, others: Sequence[MapObject]) -> str:
        """Why what was measured from close by is no such object after all, if that is so."""
