"""The mapper of `mapper:=hydra`."""

from __future__ import annotations

from typing import Any, Mapping

import numpy as np
from scipy import ndimage

from namo_core.geometry import Pose
from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy, Window
from namo_core.objects import MapObject, ObjectClass
from namo_core.raster import rasterize
from namo_mapping.cells import centers_in, inside, values_at, whole
from namo_mapping.hydra.graph import SceneGraph
from namo_mapping.hydra.objects import HALO, SECOND_LOOK, GraphObjects
from namo_mapping.layers import Layers
from namo_mapping.rgbd.colours import Palette
from namo_mapping.rgbd.occupancy import AROUND, Tally, on_objects, surroundings
from namo_mapping.rgbd.scan import Scan
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats

_WALL_BAND = 0.07, 0.5
"""The heights, in metres, between which a vertex is an obstacle."""
_NUDGES = np.array([(-0.03, -0.03), (-0.03, 0.03), (0.03, -0.03), (0.03, 0.03)])


class HydraMapper:
    """Writes Hydra's grid and graph into the `Layers` that each call is given. `classes` goes by label.

    A LiDAR is optional. It fills in what the narrow camera has not seen, shows new obstacles at once, and
    trims the voxel by which Hydra thickens walls.
    """

    def __init__(self, grid: Grid, classes: Mapping[int, ObjectClass], radius: float = 0.0) -> None:
        self.grid = grid
        self.objects = GraphObjects(classes)
        self._radius = radius
        self._lidar = Tally(grid, classes.values())
        self._hydra: Occupancy = np.full(grid.shape, UNKNOWN, np.int8)
        self._fixed: Occupancy = self._hydra.copy()
        self._walls = np.zeros(grid.shape, dtype=bool)
        self._movable = np.zeros(grid.shape, dtype=bool)
        self._has_grid = False

    def restore(self, occupancy: Occupancy) -> None:
        """Start from a map that was made before."""
        self._lidar.restore(occupancy)

    def add_grid(self, source: Grid, cells: Occupancy) -> None:
        """Take in Hydra's grid, whatever its extent and resolution. It shows with the next graph."""
        self._has_grid = True
        corners = self.grid.cells(source.outline)
        low, high = np.clip([corners.min(axis=0), corners.max(axis=0) + 1], 0, self.grid.shape)
        window = slice(low[0], high[0]), slice(low[1], high[1])
        own = self._hydra[window]
        values = values_at(source, cells, centers_in(self.grid, window)).reshape(own.shape)
        np.copyto(own, values, where=values != UNKNOWN)
        if source.resolution < 0.99 * self.grid.resolution:  # A thin wall may lie between our cells' centres.
            self._hydra[self._mask(source.centers(np.argwhere(cells == OCCUPIED)))] = OCCUPIED

    def add_graph(self, layers: Layers, graph: SceneGraph) -> None:
        fixed = ~np.isin(graph.labels, list(self.objects.classes))
        height = graph.vertices[:, 2]
        self._walls = self._mask(
            graph.vertices[fixed & (height > _WALL_BAND[0]) & (height < _WALL_BAND[1]), :2]
        )
        if not self._has_grid:
            self._hydra[:] = np.where(
                self._mask(graph.vertices[fixed & (abs(height) < 0.04), :2]), FREE, UNKNOWN
            )
            self._hydra[self._mask(graph.vertices[~fixed, :2])] = UNKNOWN
            self._hydra[self._walls] = OCCUPIED
        self.objects.update(layers, graph, self._seen_free)
        self._redraw(layers)

    def add_scan(self, layers: Layers, scan: Scan, robot: Pose) -> None:
        hits = scan.hits()
        hits = hits[np.hypot(*(hits - robot.point).T) > self._radius]
        window = self._lidar.add_scan(scan, hits[~on_objects(hits, layers.objects)])
        self._lidar.stand(robot, self._radius)
        self.objects.vacated = [item for item in self.objects.vacated if not self._is_taken(item)]
        self._show(layers, window)

    def add_view(self, layers: Layers, view: View, palette: Palette, robot: Pose) -> None:
        """The second look: near objects, on which the robot's next steps depend, are fitted to a live frame."""
        classes, before = {kind.name: kind for kind in self.objects.classes.values()}, layers.objects
        for name, evidence in view.evidence(palette, classes, 1.5 * SECOND_LOOK).items():
            evidence = evidence.only(np.hypot(*(evidence.points - robot.point).T) > self._radius)
            self.objects.look(layers, classes[name], evidence.within(robot, SECOND_LOOK))
        if layers.objects != before:
            self._redraw(layers)

    def stand(self, robot: Pose) -> None:
        """The floor under the robot is free, though no camera sees it."""
        self._lidar.stand(robot, self._radius)

    def vacate(self, layers: Layers, item: MapObject) -> None:
        """An object was lifted, or is seen to be gone."""
        self.objects.vacate(layers, item)
        self._lidar.explain(item)
        self._redraw(layers)

    def settle(self, layers: Layers, item: MapObject) -> None:
        """An object was put down, or measured from close by."""
        self.objects.settle(layers, item)
        self._redraw(layers)

    def _is_taken(self, item: MapObject) -> bool:
        """Whether something else now stands where an object was."""
        window, under = rasterize(self.grid, item.footprint)
        return bool((self._lidar.solid(window) & under).sum() > 1)

    def _seen_free(self, points: Floats) -> Mask:
        """Voxels are as wide as a box, so only a point with free cells all round it counts."""
        free = values_at(self.grid, self._hydra, (points[:, None] + _NUDGES).reshape(-1, 2)) == FREE
        return free.reshape(-1, len(_NUDGES)).all(axis=1)

    def _redraw(self, layers: Layers) -> None:
        """Take all that is movable out of Hydra's grid."""
        explained = np.zeros(self.grid.shape, dtype=bool)
        for item in (*layers.objects, *self.objects.vacated):
            window, halo = surroundings(self.grid, item, HALO + self.grid.resolution / 2)
            explained[window] |= halo
        self._movable = _grown(self._mask(self.objects.unexplained))
        solid = self._hydra == OCCUPIED
        plain = solid & ~explained & ~self._movable
        walls = self._lidar.too_large(plain) | (plain & _grown(self._walls))
        # Vertices on an object's rim can have a wall's label, but only a wall goes on beyond the object.
        walls |= ndimage.binary_dilation(walls, AROUND, 3, mask=solid & self._walls) & solid
        self._fixed = np.where(solid, UNKNOWN, self._hydra).astype(np.int8)
        self._fixed[solid & explained] = FREE
        self._fixed[walls] = OCCUPIED
        self._lidar.explain_new(layers.objects)
        self._show(layers, whole(self.grid))

    def _show(self, layers: Layers, window: Window) -> None:
        window, lidar = self._lidar.render(window)
        hydra, solid = self._fixed[window], self._lidar.solid(window)
        lidar = np.where(solid & self._movable[window], UNKNOWN, lidar)
        rim = (lidar == FREE) & _grown(solid, 2)
        layers.overwrite(
            window, np.where(np.where(hydra == OCCUPIED, rim, solid | (hydra == UNKNOWN)), lidar, hydra)
        )

    def _mask(self, points: Any) -> Mask:
        cells = self.grid.cells(points[(np.abs(points) < 1e6).all(axis=1)])
        mask = np.zeros(self.grid.shape, dtype=bool)
        mask[tuple(cells[inside(cells, self.grid.shape)].T)] = True
        return mask


def _grown(mask: Mask, cells: int = 1) -> Mask:
    return ndimage.maximum_filter(mask, 2 * cells + 1)
