"""Takes an object's pose and size from the extent of its points."""

from __future__ import annotations

import math
from typing import Optional, Tuple

import numpy as np

from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.sizes import size_of, sized
from namo_mapping.detectors.cloud import Cloud
from namo_mapping.geometry.fitting import refine
from namo_mapping.geometry.shapes import shape_of, to_local

_YAWS = np.radians(np.arange(0, 90, 1.5))
_SLIDE = 0.08
"""An object in a row is moved along it by at most this many metres."""
_OUTLIER_PERCENT = 0.2
"""The percentage of points at each end that count as noise."""


def measure_cluster(cluster: Cloud, object_class: ObjectClass, yaw: Optional[float] = None) -> MapObject:
    """Return the object of a class whose size is nearest to the rectangle round a cluster.

    Of the orientations that fit equally well, it has the one nearest to `yaw`.
    """
    top = cluster.top
    observed = cluster.observed_points(top)
    sample = observed.at_most(200)
    local = to_local(np.column_stack((np.zeros((len(_YAWS), 2)), _YAWS)), sample.points)
    inset = np.minimum(local - local.min(axis=1)[:, None], local.max(axis=1)[:, None] - local).min(axis=2)
    # Of two sides alone, the smallest rectangle may be the one along their diagonal. So the sides must hug it.
    cost = inset[:, sample.on_side].sum(axis=1) + np.ptp(local, axis=1).prod(axis=1)
    turn = Pose(0, 0, float(_YAWS[cost.argmin()]))
    low, high = np.percentile(
        to_local(turn, cluster.points[:, :2])[0], (_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT), axis=0
    )
    center = Pose(*turn.to_world(((low + high) / 2).tolist()), turn.yaw)
    item = oriented(object_class, center, tuple((high - low).tolist()), top, yaw)
    pose = refine(shape_of(item.kind.outline), sample, item.pose, 2.0)[0]
    return item.at(Pose(*pose.tolist()))


def at_end_of_row(item: MapObject, cluster: Cloud) -> MapObject:
    """Return an object moved flush with the end of its row. A fit can slide along the face that a row shares."""
    local = to_local(item.pose, cluster.points[:, :2])[0]
    corners = shape_of(item.kind.outline).corners
    low = corners.min(axis=0)
    high = corners.max(axis=0)
    shift = [0.0, 0.0]
    for axis, other in ((0, 1), (1, 0)):
        along = local[(local[:, other] > low[other] - 0.02) & (local[:, other] < high[other] + 0.02), axis]
        if len(along):
            ends = np.percentile(along, (_OUTLIER_PERCENT, 100 - _OUTLIER_PERCENT)) - (low[axis], high[axis])
            for near, beyond in ((ends[0], ends[1]), (ends[1], -ends[0])):
                if abs(near) < _SLIDE < beyond:
                    shift[axis] = float(near)
    return item.at(Pose(*item.pose.to_world(shift), item.pose.yaw))


def oriented(
    object_class: ObjectClass,
    pose: Pose,
    sides: Tuple[float, ...],
    height: float,
    yaw: Optional[float] = None,
) -> MapObject:
    """Return an object of a class in the rectangle with these `sides` about `pose`, the way round that fits best."""

    def placed(quarter: int) -> Tuple[float, float, MapObject]:
        length, width = sides[:: -1 if quarter % 2 else 1]
        kind = sized(object_class, length, width, height)
        turn = wrap_angle(pose.yaw + quarter * math.pi / 2)
        middle = (np.min(kind.outline, axis=0) + np.max(kind.outline, axis=0)) / 2
        origin = Pose(*pose._replace(yaw=turn).to_world((-middle).tolist()), turn)
        misfit = math.dist(size_of(kind)[:2], (length, width))
        return (
            round(misfit, 2),
            abs(wrap_angle(turn - (pose.yaw if yaw is None else yaw))),
            MapObject("", kind, origin),
        )

    return min(map(placed, range(4)), key=lambda choice: choice[:2])[2]
