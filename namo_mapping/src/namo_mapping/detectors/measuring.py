"""Measures an object from close by, before it is grasped and after it is put down."""

from __future__ import annotations

import math
from typing import Sequence

from namo_core.errors import StepFailed
from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Detector
from namo_mapping.geometry.fitting import measure
from namo_mapping.geometry.shapes import probes_of, shape_of
from namo_mapping.sources.depth.view import View

MEASURE_RADIUS = 0.2
"""How far from where it is expected an object is still taken to be that object, in metres."""


def measure_object(
    view: View, detector: Detector, expected: MapObject, others: Sequence[MapObject] = ()
) -> MapObject:
    """Return `expected` at its measured pose. Raises StepFailed if the view shows none, or one of `others`."""
    reach = math.dist(view.camera[:2, 3], expected.pose.point) + expected.kind.extent + MEASURE_RADIUS + 0.5
    observed = detector.observed_points(view, expected.kind, reach)
    pose = measure(shape_of(expected.kind.outline), observed, expected.pose, MEASURE_RADIUS)
    if pose is None:
        raise StepFailed(
            f"the camera sees no whole {expected.kind.name} within {MEASURE_RADIUS} m of {expected.id}"
        )
    dist = math.dist(pose.point, expected.pose.point)
    for other in others:
        if other.id != expected.id and math.dist(pose.point, other.pose.point) < dist - MEASURE_RADIUS / 2:
            raise StepFailed(f"the camera sees only {other.id} where {expected.id} should be")
    rejection_reason = detector.rejection_reason(view, expected.at(pose), others)
    if rejection_reason:
        raise StepFailed(
            f"what stands where {expected.id} should be is no {expected.kind.name}: {rejection_reason}"
        )
    return expected.at(pose)


def is_gone(view: View, item: MapObject) -> bool:
    """Return whether the camera sees through the place where an object should be."""
    return bool(view.sees_past(probes_of(item), 0.8 * item.kind.height).mean() > 0.8)
