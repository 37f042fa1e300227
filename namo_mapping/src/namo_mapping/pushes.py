"""The object layer during a push."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Callable, Optional

from namo_core.values.geometry import wrap_angle
from namo_core.values.objects import Glimpse, MapObject
from namo_mapping.following import Follower
from namo_mapping.sightings import Seen
from namo_mapping.sweep import Sweep
from namo_mapping.tracking import overlap

if TYPE_CHECKING:
    from namo_mapping.mapper import Mapper, Place

_VACATED_EVERY = 0.08
_MOVED = 0.02
_TURN_SHARE = 0.3
"""A detector's yaw jitters, so the layer takes only this much of each change."""


class PushedObject:
    """Moves one object along in a mapper's layers, and frees the floor behind it."""

    def __init__(self, mapper: Mapper, item: MapObject, on_glimpse: Callable[[Glimpse], None]) -> None:
        self._mapper, self._on_glimpse = mapper, on_glimpse
        self.item = self._left = item
        self._follower: Optional[Follower] = None

    def add_sweep(self, sweep: Sweep, place: Place) -> None:
        self._show(self._follow(place).add_sweep(sweep, place.time, place.robot, place.odometry), place)

    def add_sighting(self, item: MapObject, place: Place) -> None:
        self._show(self._follow(place).add_sighting(item, place.time, place.robot, place.odometry), place)

    def take_from(self, seen: Seen, place: Place) -> Seen:
        """A detector's frame without this object, which the tracker would take for one that stands still."""
        own = [
            each
            for each in seen.sightings
            if each.item.id == self.item.id or (not each.item.id and overlap(each.item, self.item))
        ]
        if own:
            self.add_sighting(own[0].item, place)
        return seen._replace(
            sightings=[each for each in seen.sightings if each not in own],
            absent=[item for item in seen.absent if item.id != self.item.id],
        )

    def finish(self, item: Optional[MapObject] = None) -> None:
        """It stands as `item`, or else as last seen."""
        self._move(item or self.item, _MOVED)
        self._mapper.settle(self.item)

    def _follow(self, place: Place) -> Follower:
        self._follower = self._follower or Follower(self.item, place.robot, place.odometry)
        return self._follower

    def _show(self, glimpse: Optional[Glimpse], place: Place) -> None:
        if glimpse is not None:
            pose, yaw = place.robot.compose(glimpse.pose), self.item.pose.yaw
            self._move(
                self.item.at(pose._replace(yaw=yaw + _TURN_SHARE * wrap_angle(pose.yaw - yaw))),
                _VACATED_EVERY,
            )
            self._on_glimpse(glimpse)

    def _move(self, item: MapObject, vacate_after: float) -> None:
        self.item = item
        if math.dist(item.pose.point, self._left.pose.point) > vacate_after:
            self._mapper.vacate(self._left)
            self._mapper.settle(item)
            self._left = item
        self._mapper.layers.detect([item])
