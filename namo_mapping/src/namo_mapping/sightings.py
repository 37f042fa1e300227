"""What a detector hands to the tracker: from points on objects, and from other nodes' lists."""

from __future__ import annotations

import math
from typing import Iterable, List, Mapping, NamedTuple, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Pose, bearing, wrap_angle
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.fitting import Evidence, fit_all, follow
from namo_mapping.shapes import probes_of, shape_of
from namo_mapping.sweep import Sweep

_GONE = 0.3
"""The share of an object that must lie in empty space for it to be absent."""
_SIGHT_HALF_WIDTH = 0.1


class Sighting(NamedTuple):
    """`item` has no id if the detector cannot tell which object it is. `tolerance` is its error, in metres.

    It is `displaced` if the place where that object was believed to be was seen empty.
    """

    item: MapObject
    tolerance: float
    displaced: bool = False


class Seen(NamedTuple):
    """One frame of a detector. A known object is dropped once it is `absent` from `patience` frames in a row.

    Sightings are `named` if the ids are the detector's own. `why_absent` has the reason, by id, for each absent object
    whose place was not simply seen to be empty.
    """

    sightings: Sequence[Sighting]
    absent: Sequence[MapObject]
    patience: int
    named: bool = False
    why_absent: Mapping[str, str] = {}


def followed(known: Sequence[MapObject], evidence: Evidence) -> Tuple[Seen, Evidence]:
    """What the evidence says of known objects of one class, and the part of it that they do not explain."""
    sightings: List[Sighting] = []
    absent: List[MapObject] = []
    shape = shape_of(known[0].kind.outline) if known else None
    for item, conflict in zip(
        known, evidence.conflict(shape, [item.pose for item in known]) if shape else ()
    ):
        assert shape is not None
        fit = follow(shape, evidence, item.pose) if evidence.near(shape, item.pose, 3).any() else None
        if fit is not None:
            tolerance = fit.tolerance if fit.whole or conflict > _GONE else math.inf
            sightings.append(Sighting(item.at(fit.pose), tolerance, conflict > _GONE))
            evidence = evidence.only(~evidence.near(shape, fit.pose, 3))
        elif conflict > _GONE:
            absent.append(item)
    return Seen(sightings, absent, 2), evidence


def fitted(kind: ObjectClass, evidence: Evidence, objects: Iterable[MapObject], attempts: int = 200) -> Seen:
    """The objects of one class that explain points. `attempts` bounds the search for new ones."""
    seen, evidence = followed([item for item in objects if item.kind.is_same(kind)], evidence)
    fits = (fit for fit in fit_all(shape_of(kind.outline), evidence, attempts) if fit.whole)
    new = [Sighting(MapObject("", kind, fit.pose), fit.tolerance) for fit in fits]
    return seen._replace(sightings=[*seen.sightings, *new])


def listed(reported: Sequence[MapObject], objects: Iterable[MapObject]) -> Seen:
    """Another mapper's list of all that there are."""
    names = {item.id for item in reported}
    absent = [item for item in objects if item.id not in names]
    reasons = {item.id: "it is no longer in the list of objects" for item in absent}
    return Seen([Sighting(item, 0.0, True) for item in reported], absent, 1, True, reasons)


def detected(
    reported: Sequence[MapObject],
    objects: Iterable[MapObject],
    robot: Pose,
    fov: float,
    within: float,
    sweeps: Sequence[Sweep],
) -> Seen:
    """Another node's detections. An object is absent only if it is `within` reach, and in plain sight."""
    names = {item.id for item in reported}

    def is_in_sight(item: MapObject) -> bool:
        distance = math.dist(item.pose.point, robot.point)
        off = abs(wrap_angle(bearing(robot, item.pose) - robot.yaw)) + math.atan2(_SIGHT_HALF_WIDTH, distance)
        if distance >= within or (fov < math.tau and off > fov / 2):
            return False
        return any(sweep.shows(item.pose, _SIGHT_HALF_WIDTH) for sweep in sweeps)

    # An error of the robot's heading grows with the distance.
    sightings = [Sighting(item, 0.02 + 0.03 * math.dist(item.pose.point, robot.point)) for item in reported]
    absent = [item for item in objects if item.id not in names and is_in_sight(item)]
    return Seen(sightings, absent, 4, named=True)


def in_blind_spot(item: MapObject, robot: Pose, radius: float) -> bool:
    """Return whether an object reaches into the robot's disc, where a camera cannot tell that it has gone.

    An object that would lie under the robot's very centre is not there at all.
    """
    return bool(0 < shape_of(item.kind.outline).distance(np.array(item.pose.to_local(robot))) < radius)


def seen_through(objects: Iterable[MapObject], sweep: Sweep, robot: Pose, within: float) -> Seen:
    """The objects `within` reach that a laser should have hit, and has not."""
    near = (item for item in objects if math.dist(item.pose.point, robot.point) < within)
    tall = (item for item in near if item.kind.height > sweep.height + 0.02)
    return Seen(
        [], [item for item in tall if all(sweep.shows(spot, 0.02) for spot in probes_of(item)[::4])], 10
    )
