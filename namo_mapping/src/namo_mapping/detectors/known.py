"""Finds the known objects again in a view's points."""

from __future__ import annotations

import math
from typing import List, Sequence, Tuple

import numpy as np

from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import size_of
from namo_mapping.detectors.cloud import Cloud
from namo_mapping.detectors.detections import Detection, refit_known
from namo_mapping.detectors.sizing import measure_cluster
from namo_mapping.detectors.verification import Verification
from namo_mapping.geometry.shapes import on_objects

_RESIZED = 0.012
"""A measurement that differs by less, in metres, leaves an object's size as it is."""


def find_known(
    cloud: Cloud, object_class: ObjectClass, known: Sequence[MapObject], reach: float
) -> Tuple[List[Detection], List[MapObject], Cloud]:
    """Return the detections of one class's known objects, those that are absent, and the points that are left."""
    detections: List[Detection] = []
    absent: List[MapObject] = []
    viewpoint = cloud.view.camera[:2, 3]
    for item in known:
        if item.kind.name != object_class.name or math.dist(item.pose.point, viewpoint) > reach + 2:
            continue
        close = cloud.only(cloud.on(item, 0.099))
        frame = refit_known([item], close.observed_points(item.kind.height))[0]
        absent += frame.absent
        for detection in frame.detections:
            margin = 3 * float(cloud.view.tolerance(np.array([item.pose.point]))[0]) + 0.004
            if object_class.ranges:
                detection = _resized(detection, cloud, object_class)
            detections.append(detection)
            cloud = cloud.only(~on_objects(cloud.points[:, :2], [detection.item], margin))
    return detections, absent, cloud


def _resized(detection: Detection, cloud: Cloud, object_class: ObjectClass) -> Detection:
    """Return the detection with the size that this view measures, if it clearly differs and passes every test."""
    old = detection.item
    cluster = cloud.only(cloud.on(old, 0.06))
    if len(cluster.points) < 30:
        return detection
    new = measure_cluster(cluster, object_class, old.pose.yaw)
    if np.abs(np.subtract(size_of(new.kind), size_of(old.kind))).max() < _RESIZED:
        return detection
    if Verification(cloud, new).as_new(is_measured=True):
        return detection
    return detection._replace(item=MapObject(old.id, new.kind, new.pose))
