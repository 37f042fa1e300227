"""The objects that the robot has left in keep-clear zones, because a relocation was cut short."""

from __future__ import annotations

import math
from typing import Dict, Optional, Tuple

import shapely

from namo_core.costmap.zones import zones_near
from namo_core.skills.grasps import load_on_floor
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_core.values.zones import LeftInZone, Zone
from namo_decision.events import Event
from namo_decision.layers.blacklist import Blacklist
from namo_decision.layers.zones import ZoneLayer

_SAME_PLACE_M = 0.3
"""An object that is further than this from where the robot left it has been moved by someone else."""


class MisplacedObjects:
    """Remembers such objects from goal to goal, until they are out of the zones. It does not edit the map."""

    def __init__(self, zones: ZoneLayer) -> None:
        self._zones = zones
        self._items: Dict[str, MapObject] = {}

    @property
    def left_in_zones(self) -> Tuple[LeftInZone, ...]:
        """Each such object, with a zone that it stands in."""
        return tuple(
            LeftInZone(item, zone.name)
            for item in list(self._items.values())
            for zone in self._zones_at(item)[:1]
        )

    def still_left(self, snapshot: Snapshot) -> Tuple[LeftInZone, ...]:
        """Return those of `left_in_zones` that a snapshot still shows there, as an object or as a load on the floor."""
        load = load_on_floor(snapshot.load, snapshot.pose)
        items = {item.id: item for item in (*snapshot.objects, load) if item}
        return tuple(
            left
            for left in self.left_in_zones
            if left.item.id in items and self._is_where_left(items[left.item.id], left.item)
        )

    def note_moved(self, item: MapObject) -> None:
        """Note where the robot has taken an object."""
        self.forget(item)
        if self._zones_at(item):
            self._items[item.id] = item

    def forget(self, item: MapObject) -> None:
        self._items.pop(item.id, None)

    def next_to_move(self, snapshot: Snapshot, blacklist: Blacklist) -> Optional[MapObject]:
        """Return one that the robot may still try to move, or None. Forget those that someone else has moved."""
        for left in list(self._items.values()):
            item = snapshot.object_named(left.id)
            if item is None or not self._is_where_left(item, left):
                self.forget(left)
            elif item.movable and not blacklist.has_object(item):
                return item
        return None

    def reset(self, event: Event) -> None:
        if event is Event.NEW_MAP:
            self._items.clear()

    def _is_where_left(self, item: MapObject, left: MapObject) -> bool:
        return math.dist(item.pose.point, left.pose.point) <= _SAME_PLACE_M and bool(self._zones_at(item))

    def _zones_at(self, item: MapObject) -> Tuple[Zone, ...]:
        return zones_near(self._zones.zones.keep_clear, shapely.Polygon(item.footprint))
