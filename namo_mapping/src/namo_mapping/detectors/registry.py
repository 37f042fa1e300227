"""The detector that the section `camera` names."""

from __future__ import annotations

from typing import Mapping, Optional

from namo_core.values.objects import ObjectClass
from namo_mapping.detectors.base import Detector
from namo_mapping.detectors.segmentation import ColourDetector, LabelDetector
from namo_mapping.detectors.shape import ShapeDetector
from namo_mapping.sources.depth.options import CameraOptions


def detector_for(options: CameraOptions, classes: Mapping[str, ObjectClass]) -> Optional[Detector]:
    """None for `tags`, which reads no frames."""
    if options.detector == "shape":
        return ShapeDetector(classes, options.range)
    if options.detector == "labels":
        return LabelDetector(classes, options.range, options.class_by_label)
    return ColourDetector(classes, options.range, options.hues) if options.detector == "colour" else None
