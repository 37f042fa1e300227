"""Finding the known objects again in a frame's points."""

from __future__ import annotations

import math
from typing import List, Sequence, Tuple

import numpy as np

from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import size_of
from namo_mapping.detectors.cloud import Cloud
from namo_mapping.detectors.sizing import measured
from namo_mapping.detectors.verdict import Trial
from namo_mapping.shapes import on_objects
from namo_mapping.sightings import Sighting, followed

_RESIZED = 0.012
"""A measurement that differs by less, in metres, leaves an object's size as it is."""


def find_known(
    cloud: Cloud, family: ObjectClass, known: Sequence[MapObject], reach: float
) -> Tuple[List[Sighting], List[MapObject], Cloud]:
    """The sightings of a class's objects, those that are absent, and the points that are left."""
    sightings: List[Sighting] = []
    absent: List[MapObject] = []
    eye = cloud.view.camera[:2, 3]
    for item in known:
        if item.kind.name != family.name or math.dist(item.pose.point, eye) > reach + 2:
            continue
        close = cloud.only(cloud.on(item, 0.099))
        seen = followed([item], close.evidence(item.kind.height))[0]
        absent += seen.absent
        for sighting in seen.sightings:
            margin = 3 * float(cloud.view.tolerance(np.array([item.pose.point]))[0]) + 0.004
            if family.ranges:
                sighting = _resized(sighting, cloud, family)
            sightings.append(sighting)
            cloud = cloud.only(~on_objects(cloud.points[:, :2], [sighting.item], margin))
    return sightings, absent, cloud


def _resized(sighting: Sighting, cloud: Cloud, family: ObjectClass) -> Sighting:
    old = sighting.item
    thing = cloud.only(cloud.on(old, 0.06))
    if len(thing.points) < 30:
        return sighting
    new = measured(thing, family, old.pose.yaw)
    if np.abs(np.subtract(size_of(new.kind), size_of(old.kind))).max() < _RESIZED:
        return sighting
    if Trial(cloud, new).as_new(is_measured=True):
        return sighting
    return sighting._replace(item=MapObject(old.id, new.kind, new.pose))
