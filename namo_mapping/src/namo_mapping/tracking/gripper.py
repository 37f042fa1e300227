"""Keeping the object layer in step with what the arm holds."""

from __future__ import annotations

import logging
from typing import Callable, List, Optional, Sequence, Tuple

from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_mapping.layers import Layers
from namo_mapping.sources.stamps import Stamp

OnHandling = Callable[[MapObject, Stamp], None]
"""Is told an object that the arm has picked up or put down, and when."""

_log = logging.getLogger(__name__)


class GripperTracker:
    """Takes objects out of the layers when the arm picks them up, and puts them back where it releases them."""

    def __init__(self, layers: Layers) -> None:
        self.on_lift: List[OnHandling] = []
        """These get the object at the pose that it had in the map."""
        self.on_place: List[OnHandling] = []
        self._layers = layers
        self._last_state: Optional[Tuple[Optional[Load], Optional[MapObject]]] = None

    def update(self, load: Optional[Load], placed: Optional[MapObject], stamp: Stamp) -> None:
        """Apply the arm's state: what it holds now, and what it put down last. Earlier states may have been missed."""
        layers = self._layers
        # A repeated state must not undo what has been seen of the placed object since.
        if self._last_state == (load, placed):
            return
        self._last_state = load, placed
        held = layers.load.item if layers.load else None
        if held and load and held.id == load.item.id:
            return
        if held and not (placed and placed.id == held.id):
            layers.load = None
            _log.warning("the arm has lost %s, and does not know where", held.id)
        if load:
            item = self._in_map(load.item)
            layers.lift(item.id, load.grasp)
            _notify(self.on_lift, item, stamp)
        elif placed:
            self._place(placed, stamp)

    def _place(self, placed: MapObject, stamp: Stamp) -> None:
        layers = self._layers
        if layers.load:
            layers.place(placed.pose)
        else:  # The state in which the arm held it was missed.
            item = self._in_map(placed)
            layers.forget(item.id)
            _notify(self.on_lift, item, stamp)
            layers.put(item.at(placed.pose))
        _notify(self.on_place, placed, stamp)

    def _in_map(self, item: MapObject) -> MapObject:
        """Return the map's object with the same id. If there is none, add this one first."""
        known = self._layers.find(item.id)
        if known is None:
            self._layers.detect([item])
        return known or item


def _notify(callbacks: Sequence[OnHandling], item: MapObject, stamp: Stamp) -> None:
    for callback in callbacks:
        callback(item, stamp)
