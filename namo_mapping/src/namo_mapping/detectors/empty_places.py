"""Tells from laser scans which known objects have gone, at any range and from a part of their place."""

from __future__ import annotations

import math
from typing import Dict, List, NamedTuple, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import bearing
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_mapping.geometry.kernels import ranges_to
from namo_mapping.geometry.shapes import on_objects
from namo_mapping.sources.laser import HIT, NO_RETURN, Scan

_POSE_ERROR = 0.04
"""An object may stand this many metres from its pose in the map, as seen from close by."""
_HEADING_ERROR = 0.015
"""That grows by this much for each metre of distance, since the robot's heading is not exact."""
_RAYS_TO_BE_SOLID = 3
"""An object is solid if it stops at least this many rays of one scan, and lets none pass."""


class _Rays(NamedTuple):
    """Of the rays that must meet an object if it stands at its pose, those that ended there and those that went on."""

    stopped: Mask
    passed: Mask


class EmptyPlaceDetector:
    """Finds the objects whose place some rays pass through, while none ends there.

    Rays also pass between a chair's legs, and black paint gives no return. So they count only against a class that a
    laser at that height has seen to be solid, and those with no return only from as far as it has seen that.
    """

    def __init__(self) -> None:
        self._solid_within: Dict[Tuple[str, float], float] = {}
        """The longest range at which a class was solid, by its name and the laser's height."""

    def detect(self, objects: Sequence[MapObject], scan: Scan) -> List[MapObject]:
        """Return the objects that a scan shows to be absent, and learn from the others which classes are solid."""
        absent, reach = [], scan.lengths.max()
        for item in objects:
            distance = math.dist(item.pose.point, scan.origins[0])
            if distance - item.kind.extent > reach:
                continue
            key = item.kind.name, scan.height
            stopped, passed = _rays_at(item, scan, _POSE_ERROR + _HEADING_ERROR * distance)
            if not passed.any():
                if stopped.sum() >= _RAYS_TO_BE_SOLID:
                    self._solid_within[key] = max(self._solid_within.get(key, 0.0), distance)
            elif key in self._solid_within:
                if distance > self._solid_within[key]:
                    passed &= scan.kinds != NO_RETURN
                others = (other for other in objects if other is not item)
                if passed.any() and on_objects(scan.ends[stopped], others).all():
                    absent.append(item)
        return absent


def _rays_at(item: MapObject, scan: Scan, error: float) -> _Rays:
    """Return what became of the rays that must meet an object whose pose is off by up to `error` metres."""
    yaw = bearing(scan.origins[0], item.pose)
    aside = error * np.array((-math.sin(yaw), math.cos(yaw)))
    left, right = (ranges_to(item.footprint + shift, scan.origins, scan.yaws) for shift in (aside, -aside))
    nearest, farthest = np.minimum(left, right) - error, np.maximum(left, right) + error
    aimed = np.isfinite(farthest)
    aimed[aimed] = scan.height + scan.slopes[aimed] * farthest[aimed] < item.kind.height
    passed = aimed & (scan.lengths > farthest)
    return _Rays(aimed & ~passed & (scan.kinds == HIT) & (scan.lengths > nearest), passed)
