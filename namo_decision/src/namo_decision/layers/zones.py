"""The layer of the site's zones. Like Nav2's keep-out filter, it draws the keep-out zones into the map as obstacles."""

from __future__ import annotations

from contextlib import contextmanager
from typing import Callable, Iterator, Tuple

from namo_core.costmap.zones import with_keep_out, zone_mask
from namo_core.values.grid import Grid, Mask
from namo_core.values.snapshot import Snapshot
from namo_core.values.zones import NO_ZONES, Zone, Zones
from namo_decision.events import Event


class ZoneLayer:
    """Holds the zones. Another thread may call `update`.

    `on_change` is given the zones that are in force after each change, so that move_base's costmaps can follow.
    """

    def __init__(self, zones: Zones = NO_ZONES, on_change: Callable[[Zones], None] = lambda _: None) -> None:
        self.zones, self._on_change = zones, on_change
        self._suspended: Tuple[Zone, ...] = ()

    @property
    def in_force(self) -> Zones:
        """The zones, without those that are suspended."""
        zones = self.zones
        return zones._replace(keep_out=tuple(zone for zone in zones.keep_out if zone not in self._suspended))

    def update(self, zones: Zones) -> None:
        self.zones = zones
        self._on_change(self.in_force)

    def added_since(self, earlier: Zones) -> Zones:
        """Return the zones that are not among some earlier ones."""
        now = self.zones
        if now is earlier:
            return NO_ZONES
        known = set(earlier.keep_out), set(earlier.keep_clear)
        return Zones(*(tuple(zone for zone in kind if zone not in old) for kind, old in zip(now, known)))

    @contextmanager
    def suspended(self, keep_out: Tuple[Zone, ...]) -> Iterator[None]:
        """Leave some keep-out zones out of the map within the block, so that the robot can drive out of them."""
        self._suspended = keep_out
        self._on_change(self.in_force)
        try:
            yield
        finally:
            self._suspended = ()
            self._on_change(self.in_force)

    def apply(self, snapshot: Snapshot) -> Snapshot:
        return with_keep_out(snapshot, self.in_force.keep_out)

    def keep_out_cells(self, grid: Grid) -> Mask:
        """Return the cells that `apply` makes occupied."""
        return zone_mask(grid, self.in_force.keep_out)

    def reset(self, event: Event) -> None:
        """Forget nothing, since only the site's operator changes the zones."""
