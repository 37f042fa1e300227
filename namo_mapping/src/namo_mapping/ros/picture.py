"""The detector's picture, for RViz."""

from __future__ import annotations

from typing import Any, Sequence

import rospy
from sensor_msgs.msg import Image

from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.picture import draw_detections
from namo_mapping.sources.depth.view import View

_PERIOD_S = 0.3


class Picture:
    """It is drawn only for a subscriber."""

    def __init__(self) -> None:
        self._publisher = rospy.Publisher("namo/detector/image", Image, queue_size=1)
        self._shown_at = rospy.Time()

    def show(
        self, header: Any, view: View, objects: Sequence[MapObject], rejections: Sequence[Rejection]
    ) -> None:
        if (
            self._publisher.get_num_connections()
            and abs((header.stamp - self._shown_at).to_sec()) > _PERIOD_S
        ):
            self._shown_at, pixels = header.stamp, draw_detections(view, objects, rejections)
            self._publisher.publish(header, *pixels.shape[:2], "rgb8", 0, pixels[0].nbytes, pixels.tobytes())
