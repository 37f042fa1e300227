"""Reading the map through the stack of layers."""

from __future__ import annotations

from typing import Callable

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.values.ports import MapSource
from namo_core.values.snapshot import Snapshot
from namo_decision.layers.stack import LayerStack


class LayeredMap:
    """Fetches snapshots from mapping and applies the layers. Each fetch also updates those that follow the map."""

    def __init__(self, source: MapSource, layers: LayerStack, now: Callable[[], float]) -> None:
        self._source, self._layers, self._now = source, layers, now
        self.zones = layers.zones

    def update(self) -> Snapshot:
        """Return the map to plan on, in which people are taken to leave."""
        return self._layers.apply(self._fetch())

    def update_with_people(self) -> Snapshot:
        """Return the map as it is now, in which people are obstacles."""
        return self._layers.apply(self._fetch(), without=self._layers.dynamic_obstacles)

    def update_without_zones(self) -> Snapshot:
        """Return the result of `update` as it would be with no keep-out zones."""
        return self._layers.apply(self._fetch(), without=self._layers.zones)

    def fresh_costmap(self, costmap: Costmap) -> Costmap:
        """Return the result of `update`, inflated like an earlier costmap."""
        return make_costmap(self.update(), costmap.robot, costmap)

    def fresh_costmap_with_people(self, costmap: Costmap) -> Costmap:
        """Return the result of `update_with_people`, inflated like an earlier costmap."""
        return make_costmap(self.update_with_people(), costmap.robot, costmap)

    def mark_stale(self) -> None:
        """Ask mapping to mark every obstacle as stale until it is seen again."""
        self._source.mark_stale()

    def _fetch(self) -> Snapshot:
        snapshot = self._source.snapshot()
        self._layers.update(snapshot, self._now())
        return snapshot
