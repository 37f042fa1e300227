"""Keeps the object layer in step with every detector's detections, with ids that last."""

from __future__ import annotations

import itertools
import logging
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Dict, List, Optional, Sequence, Tuple

from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject
from namo_mapping.detectors.detections import Detection, DetectionFrame
from namo_mapping.geometry.overlap import overlap
from namo_mapping.geometry.shapes import shape_of
from namo_mapping.layers import Layers
from namo_mapping.tracking.association import as_known, match

MEASURED_TOLERANCE = 0.008
"""The tolerance, in metres, of an object that the arm put down or that was measured from close by."""

_MOVED = 1.0
"""A new object within this many metres of one that has gone is taken to be that one."""
_SAME_PLACE = 0.1
"""Two positions within this many metres are the same place."""
_STILL = 0.003
"""A fit that differs from an object's pose by less than this many metres does not move it."""
_JITTER = 0.015
"""The same for the mean of another node's detections."""
_WEIGHT_DECAY = 0.95
"""Each new detection multiplies the weight of the earlier ones by this."""
_TURNED = 0.35
"""A detection whose yaw is more than this many radians from the mean starts a new mean."""
_RECENT_S = 3.0
"""An object that was seen within this many seconds moves with a correction of localisation."""
_RECENT_NEARBY_S = 30.0
"""The same for an object that is near the robot."""
_NEARBY = 1.5
"""An object within this many metres is near the robot."""
_MIN_CORRECTION = 0.04
"""An object moves with the corrections of localisation once they add up to this many metres."""
_JUMP_BACK_S = 3.0
"""A particle filter often undoes a jump within this many seconds. An object that went along comes back too."""
_MAX_VACATED = 1000
_MAX_LOST = 100
"""So many of the objects that have gone are remembered, to give each its id back if it turns up again."""
_COVERED = 0.5
"""An object is absent if another one is detected on this share of the smaller one's floor."""

_log = logging.getLogger(__name__)


@dataclass
class _Track:
    """What the tracker knows about one object, beside its pose in the layers."""

    tolerance: float = math.inf
    """The error of the best detection so far, in metres."""
    missed_frames: int = 0
    seen_at: float = -math.inf
    follows_at: float = -math.inf
    """When the object was last near and fresh enough to go along with a correction."""
    pose_if_map_moved: Optional[Pose] = None
    """Where the object is if the jumps since it was last seen have moved the map, and not the robot."""
    mean: Optional[Pose] = None
    """The weighted mean of another node's detections, whose total weight is `weight` and whose newest is `last`."""
    weight: float = 0.0
    last: Optional[Pose] = None


class Tracker:
    """Adds, moves and removes the objects of the `Layers` that it is given. `now` is the time in seconds.

    Other mappers lag behind what the robot does. So the tracker remembers the poses that objects have `vacated`, and
    which objects are `pinned`: put down or measured, and not yet shown there by such a mapper.
    """

    def __init__(self) -> None:
        self.now = 0.0
        self.vacated: List[MapObject] = []
        self.pinned: Dict[str, MapObject] = {}
        self._lifted: Dict[str, MapObject] = {}
        self._tracks: Dict[str, _Track] = defaultdict(_Track)
        self._lost: Dict[str, MapObject] = {}
        self._new_ids = map("o{:02}".format, itertools.count(1))

    @property
    def memory(self) -> Tuple[Sequence[MapObject], ...]:
        """The old poses that another mapper's list, and its grid, may still show."""
        return tuple(self._lifted.values()), tuple(self.vacated)

    def restore(self, lifted: Sequence[MapObject] = (), vacated: Sequence[MapObject] = ()) -> None:
        """Replace the two lists of `memory`. With no arguments, forget them."""
        self._lifted = {item.id: item for item in lifted}
        self.vacated = list(vacated)

    def update(self, layers: Layers, frame: DetectionFrame) -> List[MapObject]:
        """Apply one frame of a detector, and return the objects that it confirms."""
        known = {item.id: item for item in layers.objects}
        confirmed: List[MapObject] = []
        missing = list(frame.absent)
        for detection in frame.detections:
            item = known.get(detection.item.id)
            if frame.has_ids:
                item = self._average(layers, item, detection)
            elif item is not None:
                item = self._refine(layers, item, detection)
            else:
                item = self._identify(layers, detection, confirmed, missing)
            if item is not None:
                if item.id not in known and item in layers.objects:
                    _log.info("found %s, a %s, at (%.2f, %.2f)", item.id, item.kind.name, *item.pose.point)
                confirmed.append(item)
                track = self._tracks[item.id]
                track.missed_frames = 0
                track.seen_at = self.now
                track.pose_if_map_moved = None
                self._lost.pop(item.id, None)
        judged = {item.id for item in (*confirmed, *missing)}
        hidden = (item for item in known.values() if item.id not in judged)
        missing += [item for item in hidden if any(overlap(item, other, _COVERED) for other in confirmed)]
        for item in missing:
            self._tracks[item.id].missed_frames += 1
            if self._tracks[item.id].missed_frames >= frame.max_missed_frames:
                self.drop(layers, item, frame.absence_reasons.get(item.id, "its place was seen to be empty"))
        return confirmed

    def assign_ids(
        self, layers: Layers, reported: Sequence[MapObject], ignored: Sequence[MapObject] = ()
    ) -> List[MapObject]:
        """Return the detections with an id each.

        One with no id that overlaps another, or one of `ignored`, is left out.
        """
        objects = [item for item in reported if item.id]
        if len(objects) == len(reported):
            return objects
        without_id: List[MapObject] = []
        for item in reported:
            if not item.id and not any(overlap(item, other) for other in (*objects, *without_id, *ignored)):
                without_id.append(item)
        taken = {item.id for item in objects} | ({layers.load.item.id} if layers.load else set())
        jumped = [item.at(self._tracks[item.id].pose_if_map_moved or item.pose) for item in layers.objects]
        for candidates, gate in (
            (layers.objects, _SAME_PLACE),
            (jumped, _SAME_PLACE),
            (self._lost.values(), _MOVED),
        ):
            matches = match(without_id, [item for item in candidates if item.id not in taken], 1.5 * gate)
            objects += [as_known(item, known) for item, known in zip(without_id, matches) if known]
            without_id = [item for item, known in zip(without_id, matches) if known is None]
            taken |= {item.id for item in objects}
        for item in without_id:
            objects.append(MapObject(self._new_id(layers), item.kind, item.pose))
            self._tracks[objects[-1].id] = _Track()
        for item in objects:
            self._lost.pop(item.id, None)
        return objects

    def with_ids_of_moved_objects(self, reported: Sequence[MapObject]) -> List[MapObject]:
        """Return a list in which an entry with no id, where the robot took an object from, has that id."""

        def named(item: MapObject) -> MapObject:
            near = (
                old
                for old in self._lifted.values()
                if math.dist(old.pose.point, item.pose.point) < _SAME_PLACE
            )
            return MapObject(next((old.id for old in near), ""), item.kind, item.pose)

        return [item if item.id else named(item) for item in reported]

    def without_outdated(self, layers: Layers, frame: DetectionFrame) -> DetectionFrame:
        """Return another mapper's list without what it says about objects that the robot has moved since."""
        fresh, held = [], layers.load.item.id if layers.load else None
        for detection in frame.detections:
            item, old = detection.item, self._lifted.get(detection.item.id)
            if old is None or math.dist(item.pose.point, old.pose.point) >= _SAME_PLACE:
                fresh.append(detection)
                if item.id != held:
                    self._lifted.pop(item.id, None)
        return frame._replace(
            detections=fresh, absent=[item for item in frame.absent if item.id not in self._lifted]
        )

    def drop(self, layers: Layers, item: MapObject, reason: str) -> None:
        """Remove an object that is no longer where it was, and log why."""
        _log.info("dropped %s at (%.2f, %.2f): %s", item.id, *item.pose.point, reason)
        self._remove(layers, item)

    def _remove(self, layers: Layers, item: MapObject) -> None:
        layers.forget(item.id)
        self.pinned.pop(item.id, None)
        self._tracks[item.id], self._lost[item.id] = _Track(), item
        if len(self._lost) > _MAX_LOST:
            oldest = next(iter(self._lost))
            for table in (self._lost, self._tracks, self._lifted):
                table.pop(oldest, None)

    def mark_vacated(self, item: MapObject) -> None:
        """Record a pose that an object has left, at which another node's grid may still show it."""
        self.vacated = [*self.vacated[-_MAX_VACATED:], item]

    def vacate(self, layers: Layers, item: MapObject) -> None:
        """Remove an object that was picked up, or whose place was seen to be empty from close by."""
        self.mark_vacated(item)
        self._lifted.setdefault(item.id, item)
        self._remove(layers, item)

    def pin(self, layers: Layers, item: MapObject) -> None:
        """Set the pose of an object that was put down or measured. A less precise detection will not move it."""
        for other in layers.objects:
            if other.id != item.id and self._tracks[other.id].mean is None and overlap(item, other):
                self.drop(layers, other, f"{item.id} stands in its place")
        self.pinned[item.id] = item
        self._tracks[item.id] = _Track(MEASURED_TOLERANCE, seen_at=self.now)
        self._lost.pop(item.id, None)
        layers.detect([item])

    def apply_correction(self, layers: Layers, shift: Pose, robot: Pose) -> List[MapObject]:
        """Follow a correction of localisation, and return the objects that moved with it, at their old poses.

        What the robot would have mapped at a pose before, it now maps at `shift.compose(pose)`.
        """
        moved_objects = []
        for item in layers.objects:
            track = self._tracks[item.id]
            distance = math.dist(shift.to_world(item.pose), item.pose.point)
            track.tolerance += distance
            track.weight /= 1 + (distance / _SAME_PLACE) ** 4
            track.pose_if_map_moved = moved = shift.compose(track.pose_if_map_moved or item.pose)
            # Near the robot, an object's place against it matters most, and odometry has kept that.
            recent = _RECENT_NEARBY_S if math.dist(moved.point, robot.point) < _NEARBY else _RECENT_S
            if abs(self.now - track.seen_at) < recent:
                track.follows_at = self.now
            is_off = math.dist(moved.point, item.pose.point) > _MIN_CORRECTION
            if track.mean is None and is_off and abs(self.now - track.follows_at) < _JUMP_BACK_S:
                layers.detect([item.at(moved._replace(yaw=wrap_angle(moved.yaw)))])
                track.pose_if_map_moved = None
                moved_objects.append(item)
        return moved_objects

    def _average(self, layers: Layers, known: Optional[MapObject], detection: Detection) -> MapObject:
        """Move an object to the mean of its detections, and return it. The very same pose twice is taken as exact."""
        item, track = detection.item, self._tracks[detection.item.id]
        pose = item.pose
        mean = track.mean
        exact = item.pose == track.last
        track.last = pose
        weight = 1 / max(detection.tolerance, MEASURED_TOLERANCE) ** 2
        if known is None or mean is None or exact or detection.displaced or known.kind != item.kind:
            far = True
        else:
            far = math.dist(pose.point, mean.point) > 4 * detection.tolerance
            far |= abs(wrap_angle(pose.yaw - mean.yaw)) > _TURNED
        if far or known is None or mean is None:
            track.mean, track.weight = pose, weight
            layers.detect([item])
            return item
        track.weight = _WEIGHT_DECAY * track.weight + weight
        steps = pose.x - mean.x, pose.y - mean.y, wrap_angle(pose.yaw - mean.yaw)
        track.mean = mean = Pose(*(old + step * weight / track.weight for old, step in zip(mean, steps)))
        turn = abs(wrap_angle(mean.yaw - known.pose.yaw))
        if math.dist(mean.point, known.pose.point) + turn * item.kind.extent <= _JITTER:
            return known
        layers.detect([item.at(mean)])
        return item.at(mean)

    def _refine(self, layers: Layers, item: MapObject, detection: Detection) -> MapObject:
        """Move a known object to a detection that is at least about as precise as the earlier ones, and return it."""
        track = self._tracks[item.id]
        if not (detection.displaced or self._is_more_precise(detection, item)):
            return item
        track.tolerance = min(track.tolerance, detection.tolerance)
        is_still = shape_of(item.kind.outline).gap(detection.item.pose, item.pose)[0] <= _STILL
        return (
            item
            if is_still and detection.item.kind == item.kind
            else self._move(layers, item, detection.item)
        )

    def _identify(
        self, layers: Layers, detection: Detection, confirmed: List[MapObject], missing: List[MapObject]
    ) -> Optional[MapObject]:
        """Add a detection with no id as a known object or a new one. Return that, or None if it adds nothing."""
        found = detection.item
        if any(overlap(found, item) for item in confirmed):
            return None
        item = self._associate(layers, found, confirmed, missing)
        if item is None:
            item = MapObject(self._new_id(layers), found.kind, found.pose)
        elif item in missing:
            missing.remove(item)
        elif item in layers.objects and not self._is_more_precise(detection, item):
            return None
        self._tracks[item.id].tolerance = detection.tolerance
        return self._move(layers, item, found)

    def _is_more_precise(self, detection: Detection, item: MapObject) -> bool:
        return detection.tolerance < math.inf and detection.tolerance <= 1.2 * self._tracks[item.id].tolerance

    @staticmethod
    def _move(layers: Layers, item: MapObject, found: MapObject) -> MapObject:
        item = MapObject(
            item.id, found.kind, shape_of(found.kind.outline).turned_like(found.pose, item.pose.yaw)
        )
        layers.detect([item])
        return item

    def _associate(
        self, layers: Layers, found: MapObject, confirmed: List[MapObject], missing: List[MapObject]
    ) -> Optional[MapObject]:
        """Return the known or lost object that `found` most likely is, or None."""

        def distance_to(item: MapObject) -> float:
            places = item.pose, self._tracks[item.id].pose_if_map_moved or item.pose
            return min(math.dist(place.point, found.pose.point) for place in places)

        taken = {item.id for item in confirmed} | ({layers.load.item.id} if layers.load else set())
        others = [item for item in layers.objects if item.id not in taken]
        beneath = [item for item in others if overlap(found, item)]
        jumped = [
            item
            for item in others
            if self._tracks[item.id].pose_if_map_moved and distance_to(item) < _SAME_PLACE
        ]
        gone = [item for item in (*missing, *self._lost.values()) if distance_to(item) < _MOVED]
        for candidates in (beneath, jumped, gone):
            alike = [
                item for item in candidates if item.kind.name == found.kind.name and item.id not in taken
            ]
            if alike:
                return min(alike, key=distance_to)
        return None

    def _new_id(self, layers: Layers) -> str:
        """Return the next unused id of o01, o02 and so on."""
        taken = {*self._tracks, *(item.id for item in layers.objects)}
        if layers.load:
            taken.add(layers.load.item.id)
        return next(name for name in self._new_ids if name not in taken)
