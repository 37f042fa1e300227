"""Keeping the places that objects have left across a restart of the node.

Another node's grid or list may go on showing an object where the robot took it from. A restarted node that had
forgotten those places would put the object back.
"""

from __future__ import annotations

import json
import logging
from typing import Any, Iterable, Iterator, Mapping, Sequence, Tuple

from namo_core.compat.class_names import class_named, name_with_size
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.environment import Store
from namo_mapping.tracking.tracker import Tracker

_log = logging.getLogger(__name__)


class TrackerMemory:
    """Saves a tracker's `memory` as JSON, and restores it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._saved: Tuple[Sequence[MapObject], ...] = ()

    def save(self, tracker: Tracker) -> None:
        """Write the tracker's memory, if it has changed."""
        lists = tracker.memory
        if lists != self._saved:
            self._saved = lists
            rows = [[(item.id, name_with_size(item.kind), *item.pose) for item in items] for items in lists]
            self._store.write(json.dumps(rows).encode())

    def restore(self, tracker: Tracker, classes: Mapping[str, ObjectClass]) -> None:
        """Give the tracker what was saved, if anything was. Objects of unknown classes are left out."""
        try:
            lists = json.loads(self._store.read() or b"[]")
            tracker.restore(*(list(_objects(rows, classes)) for rows in lists))
        except (OSError, ValueError) as error:
            _log.warning("forgetting what was moved: its checkpoint cannot be read: %s", error)


def _objects(rows: Iterable[Any], classes: Mapping[str, ObjectClass]) -> Iterator[MapObject]:
    for object_id, class_name, *pose in rows:
        kind = class_named(class_name, classes)
        if kind is not None:
            yield MapObject(object_id, kind, Pose(*pose))
