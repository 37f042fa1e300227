"""The layer of objects that were found not to move."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, Iterable, Tuple

from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event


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

    def apply(self, snapshot: Snapshot) -> Snapshot:
        ids = {item.id for item in self.items}
        if not ids:
            return snapshot
        objects = tuple(replace(item, stuck=True) if item.id in ids else item for item in snapshot.objects)
        return replace(snapshot, objects=objects)

    def reset(self, event: Event) -> None:
        if event in (Event.CLEAR_COSTMAPS, Event.NEW_MAP):
            self.release()
