"""The table of detectors, from which the parameter `camera/detector` chooses one."""

from __future__ import annotations

from typing import Callable, Dict, Mapping, NamedTuple, Optional, Tuple

from namo_core.configuration.config import MAPPERS
from namo_core.values.objects import ObjectClass
from namo_mapping.detectors.base import Detector, DetectorOptions, ImageKind
from namo_mapping.detectors.segmentation import ColourDetector, LabelDetector
from namo_mapping.detectors.shape import ShapeDetector


class DetectorEntry(NamedTuple):
    """How to create a detector, and what it needs."""

    create: Optional[Callable[[Mapping[str, ObjectClass], DetectorOptions], Detector]]
    """Is given the object classes by name, and the section `camera`. None for a detector that reads no views."""
    image: Optional[ImageKind] = None
    """The image that it reads beside the depth image."""
    mappers: Tuple[str, ...] = ("rgbd",)
    """The built-in mappers that it may be named with."""


DETECTORS: Dict[str, DetectorEntry] = {
    "colour": DetectorEntry(ColourDetector, ImageKind.COLOUR, MAPPERS),
    "shape": DetectorEntry(ShapeDetector),
    "labels": DetectorEntry(LabelDetector, ImageKind.LABELS),
    "tags": DetectorEntry(None, mappers=("rgbd", "scan")),
}


def create_detector(options: DetectorOptions, classes: Mapping[str, ObjectClass]) -> Optional[Detector]:
    """Return the detector that the options name, or None if it reads no views."""
    create = DETECTORS[options.detector].create
    return create(classes, options) if create else None
