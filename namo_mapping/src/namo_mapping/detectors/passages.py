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
from namo_mapping.detectors.base import Findings
from namo_mapping.detectors.verdict import ONLY_FRONT, SURE_WITHIN
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats, to_local
from namo_mapping.sightings import Sighting

_OWN_NOISE = 0.07
"""An obstacle within this many metres of an object's side may be that side."""


def with_fronts_in_passages(
    findings: Findings, view: View, obstacles_near: Callable[[Point, float], Floats], width: float
) -> Findings:
    """Return the findings with each object accepted that is doubted only for its depth, and leaves no gap of `width`.

    `obstacles_near` gives the map's obstacles within some metres of a point, as (n, 2).
    """
    eye, height = Point(*view.camera[:2, 3]), view.camera[2, 3]
    fronts = [
        item
        for item in (doubt.item for doubt in findings.doubts if doubt.reason == ONLY_FRONT)
        if height < item.kind.height
        and math.dist(eye, item.pose.point) < SURE_WITHIN
        and _is_flanked(item, eye, obstacles_near(item.pose.point, item.kind.extent + width), width)
    ]
    sightings = [Sighting(item, float(view.tolerance(np.array([item.pose.point]))[0])) for item in fronts]
    return findings._replace(
        seen=findings.seen._replace(sightings=[*findings.seen.sightings, *sightings]),
        doubts=[doubt for doubt in findings.doubts if doubt.item not in fronts],
    )


def _is_flanked(item: MapObject, eye: Point, obstacles: Floats, width: float) -> bool:
    """Return whether there are obstacles within `width` of both the left and the right side, as seen from `eye`."""
    quarters = round(wrap_angle(bearing(eye, item.pose) - item.pose.yaw) / (math.pi / 2))
    facing = Pose(*item.pose.point, item.pose.yaw + quarters * math.pi / 2)
    corners = to_local(facing, np.array(item.footprint))[0]
    (front, right), (back, left) = corners.min(axis=0), corners.max(axis=0)
    ahead, aside = to_local(facing, obstacles)[0].T
    lengthwise = np.maximum(np.maximum(front - ahead, ahead - back), 0)
    return all(
        bool(((gap > _OWN_NOISE) & (np.hypot(gap, lengthwise) < width)).any())
        for gap in (aside - left, right - aside)
    )
