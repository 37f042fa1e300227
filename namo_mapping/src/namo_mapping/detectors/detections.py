"""What a detector hands to the tracker: from points on objects, and from other nodes' lists."""

from __future__ import annotations

import math
from typing import Iterable, List, Mapping, NamedTuple, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.geometry.fitting import ObservedPoints, fit_all, follow
from namo_mapping.geometry.shapes import probes_of, shape_of
from namo_mapping.sources.laser import Scan

_ABSENT_SHARE = 0.3
"""The share of an object that must lie in empty space for it to be absent."""
_SIGHT_HALF_WIDTH = 0.1


class Detection(NamedTuple):
    """`item` has no id if the detector cannot tell which object it is. `tolerance` is its error, in metres.

    It is `displaced` if the place where that object was believed to be was seen empty.
    """

    item: MapObject
    tolerance: float
    displaced: bool = False


class DetectionFrame(NamedTuple):
    """One frame of a detector."""

    detections: Sequence[Detection]
    absent: Sequence[MapObject]
    max_missed_frames: int
    has_ids: bool = False
    absence_reasons: Mapping[str, str] = {}


def refit_known(
    known: Sequence[MapObject], observed: ObservedPoints
) -> Tuple[DetectionFrame, ObservedPoints]:
    """What the evidence says of known objects of one class, and the part of it that they do not explain."""
    detections: List[Detection] = []
    absent: List[MapObject] = []
    shape = shape_of(known[0].kind.outline) if known else None
    for item, conflict in zip(
        known, observed.conflict(shape, [item.pose for item in known]) if shape else ()
    ):
        assert shape is not None
        fit = follow(shape, observed, item.pose) if observed.near(shape, item.pose, 3).any() else None
        if fit is not None:
            tolerance = fit.tolerance if fit.whole or conflict > _ABSENT_SHARE else math.inf
            detections.append(Detection(item.at(fit.pose), tolerance, conflict > _ABSENT_SHARE))
            observed = observed.only(~observed.near(shape, fit.pose, 3))
        elif conflict > _ABSENT_SHARE:
            absent.append(item)
    return DetectionFrame(detections, absent, 2), observed


def fit_objects(
    kind: ObjectClass, observed: ObservedPoints, objects: Iterable[MapObject], attempts: int = 200
) -> DetectionFrame:
    """The objects of one class that explain points. `attempts` bounds the search for new ones."""
    frame, observed = refit_known([item for item in objects if item.kind.is_same(kind)], observed)
    fits = (fit for fit in fit_all(shape_of(kind.outline), observed, attempts) if fit.whole)
    new = [Detection(MapObject("", kind, fit.pose), fit.tolerance) for fit in fits]
    return frame._replace(detections=[*frame.detections, *new])


def frame_from_list(reported: Sequence[MapObject], objects: Iterable[MapObject]) -> DetectionFrame:
    """Another mapper's list of all that there are."""
    names = {item.id for item in reported}
    absent = [item for item in objects if item.id not in names]
    reasons = {item.id: "it is no longer in the list of objects" for item in absent}
    return DetectionFrame([Detection(item, 0.0, True) for item in reported], absent, 1, True, reasons)


def frame_from_detections(
    reported: Sequence[MapObject],
    objects: Iterable[MapObject],
    robot: Pose,
    fov: float,
    within: float,
    scans: Sequence[Scan],
) -> DetectionFrame:
    """Another node's detections. An object is absent only if it is `within` reach, and in plain sight."""
    names = {item.id for item in reported}

    def is_in_sight(item: MapObject) -> bool:
        distance = math.dist(item.pose.point, robot.point)
        off = abs(wrap_angle(bearing(robot, item.pose) - robot.yaw)) + math.atan2(_SIGHT_HALF_WIDTH, distance)
        if distance >= within or (fov < math.tau and off > fov / 2):
            return False
        return any(scan.shows(item.pose, _SIGHT_HALF_WIDTH) for scan in scans)

    # An error of the robot's heading grows with the distance.
    detections = [Detection(item, 0.02 + 0.03 * math.dist(item.pose.point, robot.point)) for item in reported]
    absent = [item for item in objects if item.id not in names and is_in_sight(item)]
    return DetectionFrame(detections, absent, 4, has_ids=True)


def in_blind_spot(item: MapObject, robot: Pose, radius: float) -> bool:
    """Return whether an object reaches into the robot's disc, where a camera cannot tell that it has gone.

    An object that would lie under the robot's very centre is not there at all.
    """
    return bool(0 < shape_of(item.kind.outline).distance(np.array(item.pose.to_local(robot))) < radius)


def frame_from_scan(objects: Iterable[MapObject], scan: Scan, robot: Pose, within: float) -> DetectionFrame:
    """The objects `within` reach that a laser should have hit, and has not."""
    near = (item for item in objects if math.dist(item.pose.point, robot.point) < within)
    tall = (item for item in near if item.kind.height > scan.height + 0.02)
    return DetectionFrame(
        [], [item for item in tall if all(scan.shows(spot, 0.02) for spot in probes_of(item)[::4])], 10
    )
