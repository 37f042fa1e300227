"""Keeping the occupancy layer up to date without working out the whole map for each reading."""

from __future__ import annotations

from typing import Optional, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Point
from namo_core.values.grid import Mask, Window
from namo_core.values.objects import MapObject
from namo_mapping.cells import union, whole
from namo_mapping.chart import Chart
from namo_mapping.layers import Layers
from namo_mapping.occupancy import Rules, halo, render
from namo_mapping.tally import Tally


class Redrawer:
    """Collects the window in which the evidence has `changed`, and writes that part of the occupancy into `layers`."""

    def __init__(self, layers: Layers) -> None:
        self._layers = layers
        self.changed: Optional[Window] = None
        self.unconfirmed: Tuple[Point, ...] = ()
        """The centres of the cells that are UNKNOWN until a camera has seen whether they are an object."""
        self._held_back: Mask = np.zeros(layers.grid.shape, bool)
        self._objects: Sequence[MapObject] = ()
        self._vacated: Sequence[MapObject] = ()

    def touch(self, window: Window) -> None:
        self.changed = union(self.changed, window)

    def touch_all(self) -> None:
        self.changed = whole(self._layers.grid)

    def regrid(self) -> None:
        """Start anew after the layers' grid has grown."""
        self._held_back = np.zeros(self._layers.grid.shape, bool)
        self.touch_all()

    def follow_objects(self, vacated: Sequence[MapObject], margin: float) -> None:
        """Touch the places where an object, or a pose that one has left, has come or gone since the last call."""
        objects, vacated = self._layers.objects, tuple(vacated)
        for before, after in ((self._objects, objects), (self._vacated, vacated)):
            if before != after:
                for item in set(before).symmetric_difference(after):
                    self.touch(halo(self._layers.grid, item, margin).window)
        self._objects, self._vacated = objects, vacated

    def draw(self, tally: Tally, chart: Optional[Chart], rules: Rules) -> None:
        if self.changed is None:
            return
        layers, drawn = self._layers, render(tally, chart, self._objects, self._vacated, rules, self.changed)
        layers.overwrite(drawn.window, drawn.cells)
        if layers.stale is not None or drawn.stale.any():
            layers.stale = np.zeros(layers.grid.shape, bool) if layers.stale is None else layers.stale.copy()
            layers.stale[drawn.window] = drawn.stale
        if rules.holds_back:
            self._held_back[drawn.window] = drawn.unconfirmed
            centers = layers.grid.centers(np.argwhere(self._held_back))
            self.unconfirmed = tuple(map(Point._make, centers.tolist()))
        self.changed = None
