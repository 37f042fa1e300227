"""Accepting an object by its front alone, where the robot could never see more of it.

A camera that is lower than an object does not see its top, and sees a side only as the robot passes. In a doorway there
is no room to pass, so the class has to tell how deep the object is.
"""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import DetectorOutput
from namo_mapping.detectors.detections import Detection
from namo_mapping.detectors.verification import ONLY_FRONT, RELIABLE_RANGE
from namo_mapping.geometry.shapes import Floats, to_local
from namo_mapping.sources.depth.view import View

_OWN_NOISE = 0.07
"""An obstacle within this many metres of an object's side may be that side."""


def with_fronts_in_passages(
    output: DetectorOutput, view: View, obstacles_near: Callable[[Point, float], Floats], width: float
) -> DetectorOutput:
    """Return the output with each candidate accepted that lacks only its depth and blocks a passage.

    It blocks one if it leaves less than `width` metres on either side. `obstacles_near` returns the map's obstacles
    within some metres of a point, as (n, 2).
    """
    viewpoint, height = Point(*view.camera[:2, 3]), view.camera[2, 3]
    fronts = [
        item
        for item in (rejection.item for rejection in output.rejections if rejection.reason == ONLY_FRONT)
        if height < item.kind.height
        and math.dist(viewpoint, item.pose.point) < RELIABLE_RANGE
        and _is_flanked(item, viewpoint, obstacles_near(item.pose.point, item.kind.extent + width), width)
    ]
    accepted = [Detection(item, float(view.tolerance(np.array([item.pose.point]))[0])) for item in fronts]
    return output._replace(
        frame=output.frame._replace(detections=[*output.frame.detections, *accepted]),
        rejections=[rejection for rejection in output.rejections if rejection.item not in fronts],
    )


def _is_flanked(item: MapObject, viewpoint: Point, obstacles: Floats, width: float) -> bool:
    """Return whether there are obstacles within `width` of both sides, as seen from `viewpoint`."""
    quarters = round(wrap_angle(bearing(viewpoint, item.pose) - item.pose.yaw) / (math.pi / 2))
    facing = Pose(*item.pose.point, item.pose.yaw + quarters * math.pi / 2)
    corners = to_local(facing, np.array(item.footprint))[0]
    (front, right), (back, left) = corners.min(axis=0), corners.max(axis=0)
    ahead, aside = to_local(facing, obstacles)[0].T
    lengthwise = np.maximum(np.maximum(front - ahead, ahead - back), 0)
    return all(
        bool(((gap > _OWN_NOISE) & (np.hypot(gap, lengthwise) < width)).any())
        for gap in (aside - left, right - aside)
    )
