"""The layer of objects that the robot could move, but must not."""

from __future__ import annotations

from dataclasses import replace
from typing import Dict, FrozenSet, Iterable

from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event


class ForbiddenObjectLayer:
    """Marks objects as forbidden, so that no route counts on moving them.

    The `ids` that the operator has forbidden stay until they are allowed again. Refusals last for one run, and
    `move_nothing` for one goal. Another thread may call `forbid` and `allow`.
    """

    def __init__(self, ids: Iterable[str] = ()) -> None:
        self.ids: FrozenSet[str] = frozenset(ids)
        self.move_nothing = False
        self._refusals: Dict[str, str] = {}

    def forbid(self, object_id: str) -> None:
        self.ids |= {object_id}

    def refuse(self, item: MapObject, reason: str) -> None:
        """Forbid an object for the rest of the run, because moving it was not approved."""
        self._refusals[item.id] = reason

    def allow(self, object_id: str = "") -> FrozenSet[str]:
        """Allow a forbidden or refused object again, or all of them if no id is given. Return the ids allowed."""
        allowed = frozenset(each for each in self.ids.union(self._refusals) if object_id in ("", each))
        self.ids -= allowed
        for each in allowed:
            self._refusals.pop(each, None)
        return allowed

    def is_refused(self, item: MapObject) -> bool:
        return item.id in self._refusals

    def why(self, item: MapObject) -> str:
        """Return why an object must not be moved, or an empty string if it may be."""
        if self.move_nothing:
            return "the goal says to move nothing"
        if item.id in self.ids:
            return "the operator has forbidden moving it"
        return self._refusals.get(item.id, "")

    def apply(self, snapshot: Snapshot) -> Snapshot:
        if not (self.move_nothing or self.ids or self._refusals):
            return snapshot
        objects = tuple(
            replace(item, forbidden=True) if item.movable and self.why(item) else item
            for item in snapshot.objects
        )
        return replace(snapshot, objects=objects)

    def reset(self, event: Event) -> None:
        if event in (Event.NEW_RUN, Event.RUN_ENDED):
            self.move_nothing, self._refusals = False, {}
