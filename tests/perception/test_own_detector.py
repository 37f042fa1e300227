"""A new detector takes one class, and one line in the table."""

import numpy as np

from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.base import ImageKind
from namo_mapping.detectors.palette import NO_CLASS
from namo_mapping.detectors.registry import DETECTORS, DetectorEntry
from namo_mapping.detectors.segmentation import SegmentationDetector
from perception.rig import CLASSES, START, Rig
from perception.synthetic import box, prism, room


class BlackDetector(SegmentationDetector):
    """Takes every black pixel for the first class."""

    def classify(self, view, rows, cols):
        is_black = view.rgb[rows, cols].max(axis=-1) < 30
        return np.where(is_black, 0, NO_CLASS).astype(np.int16)


def test_a_detector_that_is_added_to_the_table_can_be_chosen_and_finds_its_objects(monkeypatch):
    monkeypatch.setitem(DETECTORS, "black", DetectorEntry(BlackDetector, ImageKind.COLOUR))
    options = CameraOptions.parse({"detector": "black"}).check(CLASSES, "rgbd")
    assert options.image == options.rgb
    black, red = box(2.4, 1.7, 1), box(2.4, 2.4, 1)
    rig = Rig(camera=options)
    rig.look(START, [*room(), prism(black, (10, 10, 10)), prism(red)])
    assert rig.match([black]) == ["o01"]
