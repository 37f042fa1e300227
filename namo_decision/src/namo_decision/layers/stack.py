"""The stack of layers. Everything that the outer loop adds to the map, or takes from it, is one of them."""

from __future__ import annotations

from typing import Optional, Protocol, Tuple

from namo_core.configuration.settings import Settings
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event, Listener
from namo_decision.layers.blacklist import Blacklist
from namo_decision.layers.dynamic_obstacles import DynamicObstacleLayer
from namo_decision.layers.forbidden_objects import ForbiddenObjectLayer
from namo_decision.layers.inflation import InflationLayer
from namo_decision.layers.misplaced_objects import MisplacedObjects
from namo_decision.layers.old_objects import OldObjectLayer
from namo_decision.layers.stuck_objects import StuckObjectLayer
from namo_decision.layers.subdivision import SubdivisionLayer
from namo_decision.layers.virtual_walls import VirtualWallLayer
from namo_decision.layers.zones import ZoneLayer
from namo_decision.parameters import ViewParameters


class MapLayer(Protocol):
    """A layer that edits the snapshot, as a costmap_2d layer edits the master grid."""

    def apply(self, snapshot: Snapshot) -> Snapshot:
        """Return the snapshot with this layer's changes. Return the same one if there are none."""

    def reset(self, event: Event) -> None:
        """Forget whatever the event makes invalid."""


class LayerStack:
    """The layers, in the order in which they are applied. The stack outlives a run, so later goals benefit from it.

    The map layers edit the snapshot. `inflation` then turns it into a costmap, and `blacklist` restricts the searches
    on that. A blacklist is only a guess, so it stays out of the map, which must be able to prove a goal unreachable.
    """

    def __init__(
        self,
        settings: Settings,
        stuck_objects: Optional[StuckObjectLayer] = None,
        zones: Optional[ZoneLayer] = None,
    ) -> None:
        self.zones = zones or ZoneLayer()
        self.stuck_objects = stuck_objects or StuckObjectLayer()
        self.forbidden_objects = ForbiddenObjectLayer()
        self.old_objects = OldObjectLayer(ViewParameters.of(settings).sight)
        self.dynamic_obstacles = DynamicObstacleLayer(settings.person_width)
        self.virtual_walls = VirtualWallLayer()
        self.subdivision = SubdivisionLayer()
        self._map_layers: Tuple[MapLayer, ...] = (
            self.stuck_objects,
            self.forbidden_objects,
            self.dynamic_obstacles,
            self.old_objects,
            self.virtual_walls,
            self.subdivision,
            self.zones,
        )
        self.inflation = InflationLayer()
        self.blacklist = Blacklist()
        self.misplaced_objects = MisplacedObjects(self.zones)

    def update(self, snapshot: Snapshot, now: float) -> None:
        """Show a new snapshot from mapping to the layers that follow its changes. `now` is the robot's clock."""
        self.stuck_objects.update(snapshot)
        self.dynamic_obstacles.update(snapshot, now)
        self.old_objects.update(snapshot)

    def apply(self, snapshot: Snapshot, without: Optional[MapLayer] = None) -> Snapshot:
        """Return a snapshot with the changes of every map layer, except for the one given as `without`."""
        for layer in self._map_layers:
            if layer is not without:
                snapshot = layer.apply(snapshot)
        return snapshot

    def reset(self, event: Event) -> None:
        layers: Tuple[Listener, ...] = (
            *self._map_layers,
            self.inflation,
            self.blacklist,
            self.misplaced_objects,
        )
        for layer in layers:
            layer.reset(event)
