"""Keeps the occupancy layer up to date without rendering the whole map for each reading."""

from __future__ import annotations

from typing import Optional, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Point
from namo_core.values.grid import Mask, Window
from namo_core.values.objects import MapObject
from namo_mapping.grid.cells import union, whole
from namo_mapping.grid.evidence import EvidenceGrid
from namo_mapping.grid.occupancy import OccupancyRules, hit_region, render
from namo_mapping.grid.static_map import StaticMapLayer
from namo_mapping.layers import Layers


class OccupancyUpdater:
    """Collects the window in which the evidence has `changed`, and renders that part into `layers`."""

    def __init__(self, layers: Layers) -> None:
        self._layers = layers
        self.changed: Optional[Window] = None
        self.unconfirmed: Tuple[Point, ...] = ()
        """The centres of the cells that are UNKNOWN until a camera has seen whether they are an object."""
        self._unconfirmed_cells: Mask = np.zeros(layers.grid.shape, bool)
        self._objects: Sequence[MapObject] = ()
        self._vacated: Sequence[MapObject] = ()

    def invalidate(self, window: Window) -> None:
        """Have the next `update` render a window."""
        self.changed = union(self.changed, window)

    def invalidate_all(self) -> None:
        """Have the next `update` render the whole map."""
        self.changed = whole(self._layers.grid)

    def regrid(self) -> None:
        """Start anew after the layers' grid has grown."""
        self._unconfirmed_cells = np.zeros(self._layers.grid.shape, bool)
        self.invalidate_all()

    def follow_objects(self, vacated: Sequence[MapObject], margin: float) -> None:
        """Invalidate each place where an object or a vacated pose has come or gone since the last call."""
        objects, vacated = self._layers.objects, tuple(vacated)
        for before, after in ((self._objects, objects), (self._vacated, vacated)):
            if before != after:
                for item in set(before).symmetric_difference(after):
                    self.invalidate(hit_region(self._layers.grid, item, margin).window)
        self._objects, self._vacated = objects, vacated

    def update(
        self, evidence: EvidenceGrid, static_map: Optional[StaticMapLayer], rules: OccupancyRules
    ) -> None:
        """Render what has been invalidated."""
        if self.changed is None:
            return
        layers = self._layers
        rendered = render(evidence, static_map, self._objects, self._vacated, rules, self.changed)
        layers.overwrite(rendered.window, rendered.cells)
        if layers.stale is not None or rendered.stale.any():
            layers.stale = np.zeros(layers.grid.shape, bool) if layers.stale is None else layers.stale.copy()
            layers.stale[rendered.window] = rendered.stale
        if rules.needs_confirmation:
            self._unconfirmed_cells[rendered.window] = rendered.unconfirmed
            centers = layers.grid.centers(np.argwhere(self._unconfirmed_cells))
            self.unconfirmed = tuple(map(Point._make, centers.tolist()))
        self.changed = None
