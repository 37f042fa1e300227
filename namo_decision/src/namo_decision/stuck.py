"""The objects that were found not to move."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, Iterable, NamedTuple, Tuple

from namo_core.values.objects import MapObject
from namo_core.values.ports import MapSource
from namo_core.values.snapshot import Snapshot


class StuckObjects:
    """It may outlive a run, and another thread may `release` one. `on_change` gets all of them."""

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
        """One, or with no id all. Returns those released."""
        freed = tuple(item for item in self.items if object_id in ("", item.id))
        self.items = tuple(item for item in self.items if item not in freed)
        self._on_change(self.items)
        return freed

    def __contains__(self, item: MapObject) -> bool:
        return any(item.id == other.id for other in self.items)


class MarkedMaps(NamedTuple):
    """A map source in which each stuck object is of a class that is not movable."""

    maps: MapSource
    stuck: StuckObjects

    def snapshot(self) -> Snapshot:
        return with_marks(self.maps.snapshot(), self.stuck)

    def mark_stale(self) -> None:
        self.maps.mark_stale()


def with_marks(snapshot: Snapshot, stuck: StuckObjects) -> Snapshot:
    if not stuck.items:
        return snapshot
    return replace(
        snapshot,
        objects=tuple(replace(item, stuck=True) if item in stuck else item for item in snapshot.objects),
    )
