"""Hydra in the pipeline: its grid and mesh give the obstacles, and its labelled vertices go to the detector."""

from __future__ import annotations

from dataclasses import replace
from typing import Mapping

import numpy as np
from scipy import ndimage

from namo_core.costmap.raster import rasterize
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.detectors.hydra import LIVE_CAMERA_RANGE, MESH_MARGIN, HydraDetector
from namo_mapping.detectors.segmentation import ColourDetector
from namo_mapping.geometry.shapes import Floats
from namo_mapping.grid.cells import mask_of, values_at
from namo_mapping.mapper import Mapper
from namo_mapping.sources.body_filter import on_robot
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.grid import resample
from namo_mapping.sources.hydra.graph import SceneGraph
from namo_mapping.sources.stamped_pose import StampedPose

_WALL_BAND = 0.07, 0.5
"""The heights, in metres, between which a vertex is an obstacle."""
_NUDGES = np.array([(-0.03, -0.03), (-0.03, 0.03), (0.03, -0.03), (0.03, 0.03)])


class HydraSource:
    """Feeds Hydra's output to a mapper. `classes` has the object class for each label.

    A laser is optional. It fills in what the narrow camera has not seen, shows new obstacles at once, and trims the
    voxel by which Hydra thickens walls.
    """

    def __init__(self, mapper: Mapper, classes: Mapping[int, ObjectClass]) -> None:
        self._mapper = mapper
        self._objects = HydraDetector(classes, mapper.tracker)
        mapper.occupancy.rules = mapper.occupancy.rules._replace(
            margin=max(mapper.occupancy.rules.margin, MESH_MARGIN), needs_confirmation=True
        )
        self._has_grid = False

    def add_grid(self, source: Grid, cells: Occupancy) -> None:
        """Add one of Hydra's grids to those before, since each shows only what is near the robot."""
        self._has_grid = True
        static_map = self._mapper.occupancy.static_map_covering(np.array(source.outline))
        values = resample(source, cells, static_map.grid)
        static_map.replace_cells(np.where(values == UNKNOWN, static_map.cells, values))

    def add_graph(self, graph: SceneGraph, floor: float = 0.0) -> None:
        """Map a graph's walls and objects. `floor` is the height of the floor in the map."""
        mapper = self._mapper
        graph = replace(graph, vertices=graph.vertices - np.array((0, 0, floor), np.float32))
        flat, height = graph.vertices[:, :2], graph.vertices[:, 2]
        sane = flat[(np.abs(flat) < 1e6).all(axis=1)]
        static_map = mapper.occupancy.static_map_covering(
            np.array([sane.min(axis=0), sane.max(axis=0)]) if len(sane) else sane
        )
        fixed = ~np.isin(graph.labels, list(self._objects.classes))
        walls = mask_of(static_map.grid, flat[fixed & (height > _WALL_BAND[0]) & (height < _WALL_BAND[1])])
        static_map.fixed = ndimage.maximum_filter(walls, 3)
        if not self._has_grid:
            cells = np.where(mask_of(static_map.grid, flat[fixed & (abs(height) < 0.04)]), FREE, UNKNOWN)
            cells[mask_of(static_map.grid, flat[~fixed])] = UNKNOWN
            cells[walls] = OCCUPIED
            static_map.replace_cells(cells.astype(np.int8))
        mapper.tracker.vacated = [item for item in mapper.tracker.vacated if not self._is_taken(item)]
        self._objects.update(mapper.layers, graph, self._seen_free)
        static_map = mapper.occupancy.static_map_covering()
        static_map.movable = ndimage.maximum_filter(mask_of(static_map.grid, self._objects.unexplained), 3)

    def add_view(self, view: View, stamped: StampedPose) -> None:
        """Correct the objects near the robot from a live view, since the robot's next steps depend on them."""
        mapper = self._mapper
        if mapper.update_pose(stamped):
            mapper.occupancy.add_drops(view, mapper.camera.range)
            assert isinstance(mapper.detector, ColourDetector)
            for name, cloud in mapper.detector.clouds(view, 1.5 * LIVE_CAMERA_RANGE).items():
                observed = cloud.observed_points(mapper.classes[name].height)
                observed = observed.only(~on_robot(mapper.robot, stamped.robot, observed.points))
                observed = observed.within(stamped.robot, LIVE_CAMERA_RANGE)
                self._objects.add_live_view(mapper.layers, mapper.classes[name], observed)

    def _is_taken(self, item: MapObject) -> bool:
        """Return whether something else now stands where an object was."""
        evidence = self._mapper.occupancy.evidence
        window, under = rasterize(evidence.grid, item.footprint)
        return bool(((evidence.cells["score"][window] > 0) & under).sum() > 1)

    def _seen_free(self, points: Floats) -> Mask:
        """Return which of (n, 2) points have free cells all round them in Hydra's grid, whose voxels are coarse."""
        static_map = self._mapper.occupancy.static_map
        assert static_map is not None
        free = (
            values_at(static_map.grid, static_map.cells, (points[:, None] + _NUDGES).reshape(-1, 2)) == FREE
        )
        return free.reshape(-1, len(_NUDGES)).all(axis=1)
