"""Keeping the object layer true to every detector's sightings, with ids that last."""

from __future__ import annotations

import itertools
import logging
import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Dict, List, Optional, Sequence, Tuple

import shapely

from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.objects import MapObject
from namo_mapping.layers import Layers
from namo_mapping.naming import as_known, match
from namo_mapping.shapes import shape_of
from namo_mapping.sightings import Seen, Sighting

MEASURED = 0.008
"""The tolerance, in metres, of an object that the arm put down or that was measured from close by."""

_MOVED = 1.0
"""A new object within this many metres of one that has gone is taken to be that one."""
_SAME_PLACE = 0.1
_STILL, _JITTER = 0.003, 0.015
"""Smaller corrections, in metres, are not passed on: of a fit, and of a mean of detections."""
_FADE = 0.95
"""What a detection's weight is multiplied by with each later one."""
_TURNED = 0.35
_RECENT_S, _RECENT_NEARBY_S, _NEARBY = 3.0, 30.0, 1.5
_CARRIED_ALONG = 0.04
"""An object goes with the corrections of localisation once they add up to this many metres."""
_JUMP_BACK_S = 3.0
"""A particle filter often undoes a jump within so many seconds. An object that went along must come back too."""
_MOST_VACATED = 1000

_log = logging.getLogger(__name__)


@dataclass
class _Track:
    tolerance: float = math.inf
    strikes: int = 0
    seen_at: float = -math.inf
    follows_at: float = -math.inf
    """When the object was last near and fresh enough to go along with a correction."""
    otherwise: Optional[Pose] = None
    """Where the object is if the jumps since it was last seen have moved the map, and not the robot."""
    mean: Optional[Pose] = None
    weight: float = 0.0
    last: Optional[Pose] = None


class Tracker:
    """Adds, moves and removes the objects of the `Layers` that it is given.

    Other mappers lag behind the robot's own work. So it remembers the places that objects have `vacated`, and
    which objects are `pinned`: put down or measured, and not yet shown there by such a mapper.
    """

    def __init__(self) -> None:
        self.now = 0.0
        self.vacated: List[MapObject] = []
        self.pinned: Dict[str, MapObject] = {}
        self._lifted: Dict[str, MapObject] = {}
        self._tracks: Dict[str, _Track] = defaultdict(_Track)
        self._lost: Dict[str, MapObject] = {}

    @property
    def memory(self) -> Tuple[Sequence[MapObject], ...]:
        """The old places that another mapper's list, and its grid, may still show."""
        return tuple(self._lifted.values()), tuple(self.vacated)

    def recall(self, lifted: Sequence[MapObject] = (), vacated: Sequence[MapObject] = ()) -> None:
        self._lifted, self.vacated = {item.id: item for item in lifted}, list(vacated)

    def update(self, layers: Layers, seen: Seen) -> List[MapObject]:
        """Take in one frame of a detector. Returns the objects that it bears out."""
        known = {item.id: item for item in layers.objects}
        confirmed: List[MapObject] = []
        doubted = list(seen.absent)
        for sighting in seen.sightings:
            item = known.get(sighting.item.id)
            if seen.named:
                item = self._average(layers, item, sighting)
            elif item is not None:
                item = self._refine(layers, item, sighting)
            else:
                item = self._identify(layers, sighting, confirmed, doubted)
            if item is not None:
                if item.id not in known and item in layers.objects:
                    _log.info("found %s, a %s, at (%.2f, %.2f)", item.id, item.kind.name, *item.pose.point)
                confirmed.append(item)
                track = self._tracks[item.id]
                track.strikes, track.seen_at, track.otherwise = 0, self.now, None
        for item in doubted:
            self._tracks[item.id].strikes += 1
            if self._tracks[item.id].strikes >= seen.patience:
                self.drop(layers, item, seen.why_absent.get(item.id, "its place was seen to be empty"))
        return confirmed

    def name(
        self, layers: Layers, reported: Sequence[MapObject], ignored: Sequence[MapObject] = ()
    ) -> List[MapObject]:
        """Give ids to the detections that have none. Those that repeat another, or one of `ignored`, are left out."""
        objects = [item for item in reported if item.id]
        if len(objects) == len(reported):
            return objects
        nameless: List[MapObject] = []
        for item in reported:
            if not item.id and not any(overlap(item, other) for other in (*objects, *nameless, *ignored)):
                nameless.append(item)
        taken = {item.id for item in objects} | ({layers.load.item.id} if layers.load else set())
        jumped = [item.at(self._tracks[item.id].otherwise or item.pose) for item in layers.objects]
        for candidates, gate in (
            (layers.objects, _SAME_PLACE),
            (jumped, _SAME_PLACE),
            (self._lost.values(), _MOVED),
        ):
            matches = match(nameless, [item for item in candidates if item.id not in taken], 1.5 * gate)
            objects += [as_known(item, known) for item, known in zip(nameless, matches) if known]
            nameless = [item for item, known in zip(nameless, matches) if known is None]
            taken |= {item.id for item in objects}
        for item in nameless:
            objects.append(MapObject(self._new_id(layers), item.kind, item.pose))
            self._tracks[objects[-1].id] = _Track()
        for item in objects:
            self._lost.pop(item.id, None)
        return objects

    def with_old_ids(self, reported: Sequence[MapObject]) -> List[MapObject]:
        """An entry with no id, where the robot has taken an object from, is that object's ghost."""

        def named(item: MapObject) -> MapObject:
            near = (
                old
                for old in self._lifted.values()
                if math.dist(old.pose.point, item.pose.point) < _SAME_PLACE
            )
            return MapObject(next((old.id for old in near), ""), item.kind, item.pose)

        return [item if item.id else named(item) for item in reported]

    def without_ghosts(self, layers: Layers, seen: Seen) -> Seen:
        """Another mapper's list, less what it says of objects that the robot has moved since it looked."""
        fresh, held = [], layers.load.item.id if layers.load else None
        for sighting in seen.sightings:
            item, old = sighting.item, self._lifted.get(sighting.item.id)
            if old is None or math.dist(item.pose.point, old.pose.point) >= _SAME_PLACE:
                fresh.append(sighting)
                if item.id != held:
                    self._lifted.pop(item.id, None)
        return seen._replace(
            sightings=fresh, absent=[item for item in seen.absent if item.id not in self._lifted]
        )

    def drop(self, layers: Layers, item: MapObject, reason: str) -> None:
        """Remove an object that is no longer where it was, and log why."""
        _log.info("dropped %s at (%.2f, %.2f): %s", item.id, *item.pose.point, reason)
        self._remove(layers, item)

    def _remove(self, layers: Layers, item: MapObject) -> None:
        layers.forget(item.id)
        self.pinned.pop(item.id, None)
        self._tracks[item.id], self._lost[item.id] = _Track(), item

    def leave(self, item: MapObject) -> None:
        """Note a pose that an object no longer has, at which another node's grid may still show it."""
        self.vacated = [*self.vacated[-_MOST_VACATED:], item]

    def vacate(self, layers: Layers, item: MapObject) -> None:
        """An object was lifted, or its place was seen to be empty from close by."""
        self.leave(item)
        self._lifted.setdefault(item.id, item)
        self._remove(layers, item)

    def settle(self, layers: Layers, item: MapObject) -> None:
        """An object was put down, or measured from close by. Evidence with a wider tolerance will not nudge it."""
        for other in layers.objects:
            if other.id != item.id and self._tracks[other.id].mean is None and overlap(item, other):
                self.drop(layers, other, f"{item.id} stands in its place")
        self.pinned[item.id] = item
        self._tracks[item.id] = _Track(MEASURED, seen_at=self.now)
        self._lost.pop(item.id, None)
        layers.detect([item])

    def jump(self, layers: Layers, shift: Pose, robot: Pose) -> List[MapObject]:
        """Follow a correction of localisation, and return the objects that went with it, at their old poses.

        What the robot would have put at a pose, it now puts at `shift` of it.
        """
        carried = []
        for item in layers.objects:
            track = self._tracks[item.id]
            distance = math.dist(shift.to_world(item.pose), item.pose.point)
            track.tolerance += distance
            track.weight /= 1 + (distance / _SAME_PLACE) ** 4
            track.otherwise = moved = shift.compose(track.otherwise or item.pose)
            # Near the robot, an object's place against it matters most, and odometry has kept that.
            recent = _RECENT_NEARBY_S if math.dist(moved.point, robot.point) < _NEARBY else _RECENT_S
            if abs(self.now - track.seen_at) < recent:
                track.follows_at = self.now
            is_off = math.dist(moved.point, item.pose.point) > _CARRIED_ALONG
            if track.mean is None and is_off and abs(self.now - track.follows_at) < _JUMP_BACK_S:
                layers.detect([item.at(moved._replace(yaw=wrap_angle(moved.yaw)))])
                track.otherwise = None
                carried.append(item)
        return carried

    def _average(self, layers: Layers, known: Optional[MapObject], sighting: Sighting) -> MapObject:
        """A detector's noise averages out. One that reports the very same pose twice has none."""
        item, track = sighting.item, self._tracks[sighting.item.id]
        pose, mean, exact = item.pose, track.mean, item.pose == track.last
        track.last, weight = pose, 1 / max(sighting.tolerance, MEASURED) ** 2
        if known is None or mean is None or exact or sighting.displaced or known.kind != item.kind:
            far = True
        else:
            far = math.dist(pose.point, mean.point) > 4 * sighting.tolerance
            far |= abs(wrap_angle(pose.yaw - mean.yaw)) > _TURNED
        if far or known is None or mean is None:
            track.mean, track.weight = pose, weight
            layers.detect([item])
            return item
        track.weight = _FADE * track.weight + weight
        steps = pose.x - mean.x, pose.y - mean.y, wrap_angle(pose.yaw - mean.yaw)
        track.mean = mean = Pose(*(old + step * weight / track.weight for old, step in zip(mean, steps)))
        turn = abs(wrap_angle(mean.yaw - known.pose.yaw))
        if math.dist(mean.point, known.pose.point) + turn * item.kind.extent <= _JITTER:
            return known
        layers.detect([item.at(mean)])
        return item.at(mean)

    def _refine(self, layers: Layers, item: MapObject, sighting: Sighting) -> MapObject:
        """A nearer view refines a pose, and a more distant one does not."""
        track = self._tracks[item.id]
        if not (sighting.displaced or self._is_sharper(sighting, item)):
            return item
        track.tolerance = min(track.tolerance, sighting.tolerance)
        is_still = shape_of(item.kind.outline).gap(sighting.item.pose, item.pose)[0] <= _STILL
        return (
            item if is_still and sighting.item.kind == item.kind else self._move(layers, item, sighting.item)
        )

    def _identify(
        self, layers: Layers, sighting: Sighting, confirmed: List[MapObject], doubted: List[MapObject]
    ) -> Optional[MapObject]:
        found = sighting.item
        if any(overlap(found, item) for item in confirmed):
            return None
        item = self._earlier(layers, found, confirmed, doubted)
        if item is None:
            item = MapObject(self._new_id(layers), found.kind, found.pose)
        elif item in doubted:
            doubted.remove(item)
        elif item in layers.objects and not self._is_sharper(sighting, item):
            return None
        self._tracks[item.id].tolerance = sighting.tolerance
        self._lost.pop(item.id, None)
        return self._move(layers, item, found)

    def _is_sharper(self, sighting: Sighting, item: MapObject) -> bool:
        return sighting.tolerance < math.inf and sighting.tolerance <= 1.2 * self._tracks[item.id].tolerance

    @staticmethod
    def _move(layers: Layers, item: MapObject, found: MapObject) -> MapObject:
        item = MapObject(
            item.id, found.kind, shape_of(found.kind.outline).turned_like(found.pose, item.pose.yaw)
        )
        layers.detect([item])
        return item

    def _earlier(
        self, layers: Layers, found: MapObject, confirmed: List[MapObject], doubted: List[MapObject]
    ) -> Optional[MapObject]:
        """The object that `found` most likely is."""

        def away(item: MapObject) -> float:
            places = item.pose, self._tracks[item.id].otherwise or item.pose
            return min(math.dist(place.point, found.pose.point) for place in places)

        taken = {item.id for item in confirmed} | ({layers.load.item.id} if layers.load else set())
        others = [item for item in layers.objects if item.id not in taken]
        beneath = [item for item in others if overlap(found, item)]
        jumped = [item for item in others if self._tracks[item.id].otherwise and away(item) < _SAME_PLACE]
        gone = [item for item in (*doubted, *self._lost.values()) if away(item) < _MOVED]
        for candidates in (beneath, jumped, gone):
            alike = [
                item for item in candidates if item.kind.name == found.kind.name and item.id not in taken
            ]
            if alike:
                return min(alike, key=away)
        return None

    def _new_id(self, layers: Layers) -> str:
        taken = {*self._tracks, *(item.id for item in layers.objects)}
        if layers.load:
            taken.add(layers.load.item.id)
        return next(name for name in map("o{:02}".format, itertools.count(1)) if name not in taken)


def overlap(first: MapObject, second: MapObject) -> bool:
    """Whether two objects share more floor than errors of pose explain."""
    if math.dist(first.pose.point, second.pose.point) > first.kind.extent + second.kind.extent:
        return False
    one, other = shapely.Polygon(first.footprint), shapely.Polygon(second.footprint)
    return bool(one.intersection(other).area > 0.15 * min(one.area, other.area))
