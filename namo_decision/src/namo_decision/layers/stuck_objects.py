"""The layer of objects that were found not to move."""

from __future__ import annotations

import json
import math
from dataclasses import replace
from typing import Callable, Iterable, Tuple

from namo_core.compat.class_names import name_with_size
from namo_core.values.geometry import Point, Pose
from namo_core.values.objects import MapObject, ObjectClass
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event

_MOVED_M, _MOVED_SHARE = 0.15, 0.1
"""An object has been moved if it is mapped this far from its old place, plus this share of its distance."""


class StuckObjectLayer:
    """Marks objects as stuck, so that no route counts on moving them.

    `on_change` is given all of them after each change. Another thread may call `release`.
    """

    def __init__(
        self,
        items: Iterable[MapObject] = (),
        on_change: Callable[[Tuple[MapObject, ...]], None] = lambda _: None,
    ) -> None:
        self.items, self._on_change = tuple(items), on_change

    def add(self, item: MapObject) -> None:
        self.items = (*self.items, item)
        self._on_change(self.items)

    def release(self, object_id: str = "") -> Tuple[MapObject, ...]:
        """Make one object movable again, or all of them if no id is given. Return those that were released."""
        released = tuple(item for item in self.items if object_id in ("", item.id))
        self.items = tuple(item for item in self.items if item not in released)
        self._on_change(self.items)
        return released

    def update(self, snapshot: Snapshot) -> None:
        """Release the objects that a snapshot from mapping shows elsewhere, since someone has got them to move."""
        for item in self.items:
            mapped = snapshot.object_named(item.id)
            if mapped is not None:
                error = _MOVED_M + _MOVED_SHARE * math.dist(mapped.pose.point, snapshot.pose.point)
                if math.dist(mapped.pose.point, item.pose.point) > error:
                    self.release(item.id)

    def apply(self, snapshot: Snapshot) -> Snapshot:
        ids = {item.id for item in self.items}
        if not ids:
            return snapshot
        objects = tuple(replace(item, stuck=True) if item.id in ids else item for item in snapshot.objects)
        return replace(snapshot, objects=objects)

    def reset(self, event: Event) -> None:
        if event in (Event.CLEAR_COSTMAPS, Event.NEW_MAP):
            self.release()


def objects_to_json(items: Iterable[MapObject]) -> str:
    """Return what a restarted node needs to know of some stuck objects."""
    return json.dumps([(item.id, name_with_size(item.kind), item.kind.outline, item.pose) for item in items])


def objects_from_json(text: str) -> Tuple[MapObject, ...]:
    return tuple(
        MapObject(name, ObjectClass(kind, tuple(Point(*corner) for corner in outline)), Pose(*pose))
        for name, kind, outline, pose in json.loads(text)
    )
