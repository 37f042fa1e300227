"""What a detector hands to the tracker, and how that is made from points, lists and laser scans."""

from __future__ import annotations

import math
from typing import Iterable, List, Mapping, NamedTuple, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.geometry.fitting import ObservedPoints, fit_all, follow
from namo_mapping.geometry.shapes import probes_of, shape_of
from namo_mapping.sources.laser import Scan

FITTED_MAX_MISSED_FRAMES = 2
"""An object is dropped after this many views in a row that see through its place."""
_EXTERNAL_MAX_MISSED_FRAMES = 4
"""The same for another node's detector, which may miss an object that is there."""
_SCAN_MAX_MISSED_FRAMES = 10
"""The same for a laser."""
_ABSENT_SHARE = 0.3
"""The share of an object that must lie in empty space for it to be absent."""
_SIGHT_HALF_WIDTH = 0.1
"""An object is in plain sight if nothing hides this many metres to each side of its centre."""


class Detection(NamedTuple):
    """One object that a detector has seen."""

    item: MapObject
    """The object at its detected pose. Its id is empty if the detector cannot tell which object it is."""
    tolerance: float
    """The error of the pose, in metres."""
    displaced: bool = False
    """Whether the place where the object was believed to be was seen to be empty."""


class DetectionFrame(NamedTuple):
    """What a detector reports for one reading."""

    detections: Sequence[Detection]
    absent: Sequence[MapObject]
    """The known objects that should have been seen, and were not."""
    max_missed_frames: int
    """An object is dropped once it has been absent this many times in a row."""
    has_ids: bool = False
    """Whether the ids are the detector's own, so that the tracker need not associate anything."""
    absence_reasons: Mapping[str, str] = {}
    """For the log: why an object is absent, by id, if its place was not simply seen to be empty."""


def refit_known(
    known: Sequence[MapObject], observed: ObservedPoints
) -> Tuple[DetectionFrame, ObservedPoints]:
    """Fit the known objects of one class to the points again. Return the frame, and the points that are left."""
    detections: List[Detection] = []
    absent: List[MapObject] = []
    if not known:
        return DetectionFrame([], [], FITTED_MAX_MISSED_FRAMES), observed
    shape = shape_of(known[0].kind.outline)
    for item, conflict in zip(known, observed.conflict(shape, [item.pose for item in known])):
        fit = follow(shape, observed, item.pose) if observed.near(shape, item.pose, 3).any() else None
        if fit is not None:
            tolerance = fit.tolerance if fit.whole or conflict > _ABSENT_SHARE else math.inf
            detections.append(Detection(item.at(fit.pose), tolerance, conflict > _ABSENT_SHARE))
            observed = observed.only(~observed.near(shape, fit.pose, 3))
        elif conflict > _ABSENT_SHARE:
            absent.append(item)
    return DetectionFrame(detections, absent, FITTED_MAX_MISSED_FRAMES), observed


def fit_objects(
    kind: ObjectClass, observed: ObservedPoints, objects: Iterable[MapObject], attempts: int = 200
) -> DetectionFrame:
    """Return the known and new objects of one class that explain the points. `attempts` bounds the new fits."""
    frame, observed = refit_known([item for item in objects if item.kind.is_same(kind)], observed)
    fits = (fit for fit in fit_all(shape_of(kind.outline), observed, attempts) if fit.whole)
    new = [Detection(MapObject("", kind, fit.pose), fit.tolerance) for fit in fits]
    return frame._replace(detections=[*frame.detections, *new])


def frame_from_list(reported: Sequence[MapObject], objects: Iterable[MapObject]) -> DetectionFrame:
    """Return the frame for another mapper's list of all objects. What it does not list is dropped at once."""
    names = {item.id for item in reported}
    absent = [item for item in objects if item.id not in names]
    reasons = {item.id: "it is no longer in the list of objects" for item in absent}
    return DetectionFrame(
        [Detection(item, 0.0, displaced=True) for item in reported],
        absent,
        max_missed_frames=1,
        has_ids=True,
        absence_reasons=reasons,
    )


def frame_from_detections(
    reported: Sequence[MapObject],
    objects: Iterable[MapObject],
    robot: Pose,
    fov: float,
    within: float,
    scans: Sequence[Scan],
) -> DetectionFrame:
    """Return the frame for the objects that another node's detector has in view.

    One of the known `objects` is absent only if it is less than `within` metres away, inside the field of view `fov`,
    and not hidden in one of the `scans`.
    """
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
    return DetectionFrame(detections, absent, _EXTERNAL_MAX_MISSED_FRAMES, has_ids=True)


def in_blind_spot(item: MapObject, robot: Pose, radius: float) -> bool:
    """Return whether an object reaches into the robot's outer disc, where a camera cannot tell that it has gone.

    An object that would lie under the robot's very centre is not there at all.
    """
    return bool(0 < shape_of(item.kind.outline).distance(np.array(item.pose.to_local(robot))) < radius)


def frame_from_scan(objects: Iterable[MapObject], scan: Scan, robot: Pose, within: float) -> DetectionFrame:
    """Return a frame whose absent objects are those, less than `within` metres away, that a scan passes through."""
    near = (item for item in objects if math.dist(item.pose.point, robot.point) < within)
    tall = (item for item in near if item.kind.height > scan.height + 0.02)
    absent = [item for item in tall if all(scan.shows(probe, 0.02) for probe in probes_of(item)[::4])]
    return DetectionFrame([], absent, _SCAN_MAX_MISSED_FRAMES)
