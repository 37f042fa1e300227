"""The mapper of `mapper:=rgbd`."""

from __future__ import annotations

from typing import Dict, Mapping, Optional

import numpy as np

from namo_core.geometry import Pose
from namo_core.grid import Grid, Mask, Window
from namo_core.objects import MapObject, ObjectClass
from namo_mapping.fitting import Evidence
from namo_mapping.layers import Layers
from namo_mapping.rgbd.colours import NO_CLASS, Palette
from namo_mapping.rgbd.occupancy import Tally, on_objects
from namo_mapping.rgbd.options import CameraOptions
from namo_mapping.rgbd.scan import Scan
from namo_mapping.rgbd.view import FLOOR, View
from namo_mapping.shapes import Floats
from namo_mapping.tracking import MEASURED, Tracker

_SEARCHES_PER_FRAME = 8


class RgbdMapper:
    """Writes what the sensors see into the `Layers` that each call is given.

    Whatever is seen within the robot's radius is the robot or its load.
    """

    def __init__(
        self,
        grid: Grid,
        classes: Mapping[str, ObjectClass],
        radius: float,
        options: Optional[CameraOptions] = None,
    ) -> None:
        self.classes = classes
        self.options = options or CameraOptions()
        self.palette = Palette(classes, self.options.hues)
        self.tracker = Tracker()
        self.tally = Tally(grid, classes.values())
        self._radius = radius

    def add_scan(self, layers: Layers, scan: Scan, robot: Pose) -> None:
        hits = scan.hits()
        hits = hits[~self._on_robot(hits, robot) & ~on_objects(hits, layers.objects)]
        window = self.tally.add_scan(scan, hits)
        self._show(layers, window, robot)

    def add_view(self, layers: Layers, view: View, robot: Pose) -> None:
        for name, evidence in self.evidence(view, robot).items():
            self.tracker.update(layers, self.classes[name], evidence, _SEARCHES_PER_FRAME)
        rows, cols = view.sample(4, self.options.range)
        points = view.points(rows, cols)
        solid = (points[:, 2] > FLOOR) & (points[:, 2] < self.options.height)
        solid &= ~self._on_robot(points, robot)
        solid[solid] = ~on_objects(points[solid, :2], layers.objects)
        rows, cols, points = rows[solid], cols[solid], points[solid]
        movable = self.palette.classify(view.rgb[rows, cols]) != NO_CLASS
        window = self.tally.add_view(view, points[~movable], points[movable], self.options.range)
        self._show(layers, window, robot)

    def evidence(self, view: View, robot: Pose) -> Dict[str, Evidence]:
        seen = view.evidence(self.palette, self.classes, self.options.range)
        return {name: part.only(~self._on_robot(part.points, robot)) for name, part in seen.items()}

    def settle(self, layers: Layers, item: MapObject) -> None:
        """An object was put down, or measured from close by."""
        self.tracker.settle(layers, item, MEASURED)
        layers.overwrite(*self.tally.render(self.tally.explain(item)))

    def _on_robot(self, points: Floats, robot: Pose) -> Mask:
        return np.hypot(points[:, 0] - robot.x, points[:, 1] - robot.y) < self._radius

    def _show(self, layers: Layers, window: Window, robot: Pose) -> None:
        self.tally.explain_new(layers.objects)
        self.tally.stand(robot, self._radius)
        layers.overwrite(*self.tally.render(window))
