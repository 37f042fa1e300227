"""Shapes for RViz."""

from __future__ import annotations

from typing import Iterable, Sequence, Tuple

import numpy as np
import rospy
import shapely
from geometry_msgs.msg import Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from namo_core.values.geometry import Outline, Point, Pose
from namo_ros.messages.standard import path_msg, pose3_msg

Color = Tuple[float, float, float]

_HATCH_SPACING_M = 0.3
_MAX_HATCH_LINES = 200


class Drawing:
    """A MarkerArray that replaces the last one. RViz can switch each `layer` on and off."""

    def __init__(self, frame: str) -> None:
        self._header = rospy.Header(frame_id=frame)
        self.message = MarkerArray([Marker(header=self._header, action=Marker.DELETEALL)])

    def line(self, layer: str, points: Sequence[Point], color: Color, width: float = 0.04) -> None:
        if len(points) > 1:
            self._add(layer, Marker.LINE_STRIP, color, Vector3(width, 0, 0)).points = path_msg(points)

    def outline(self, layer: str, outline: Outline, color: Color) -> None:
        self.line(layer, (*outline, outline[0]), color)

    def area(self, layer: str, shape: shapely.Geometry, color: Color) -> None:
        """Draw the edges of a shape, and hatch it, so that a hole can be told from the inside."""
        lines = shapely.get_parts([shape.boundary, _hatching(shape)])
        corners = (shapely.get_coordinates(line).tolist() for line in lines)
        ends = [end for line in corners for segment in zip(line, line[1:]) for end in segment]
        self._add(layer, Marker.LINE_LIST, color, Vector3(0.025, 0, 0)).points = path_msg(ends)

    def dots(self, layer: str, points: Iterable[Point], color: Color, size: float) -> None:
        centers = path_msg(points)
        if centers:
            self._add(layer, Marker.SPHERE_LIST, color, Vector3(size, size, size)).points = centers

    def text(self, layer: str, text: str, at: Point, color: Color, height: float = 0.2) -> None:
        marker = self._add(layer, Marker.TEXT_VIEW_FACING, color, Vector3(0, 0, height))
        marker.text, marker.pose = text, pose3_msg(Pose(*at), 0.4)

    def _add(self, layer: str, shape: int, color: Color, scale: Vector3) -> Marker:
        markers = self.message.markers
        marker = Marker(header=self._header, ns=layer, id=len(markers), type=shape, scale=scale)
        marker.pose, marker.color = pose3_msg(Pose(0, 0), 0.02), ColorRGBA(*color, 1)
        markers.append(marker)
        return marker


def _hatching(shape: shapely.Geometry) -> shapely.Geometry:
    """Return the parts of evenly spaced diagonal lines that lie in a shape."""
    left, bottom, right, top = shape.bounds
    height = top - bottom
    spacing = max(_HATCH_SPACING_M, (right - left + height) / _MAX_HATCH_LINES)
    lines = [((x, bottom), (x + height, top)) for x in np.arange(left - height, right, spacing)]
    return shape.intersection(shapely.multilinestrings(lines))
