"""Hydra in the pipeline: its grid and mesh are a source, and its labelled vertices a detector."""

from __future__ import annotations

from dataclasses import replace
from typing import Mapping

import numpy as np
from scipy import ndimage

from namo_core.costmap.raster import rasterize
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Grid, Mask, Occupancy
from namo_core.values.objects import MapObject, ObjectClass
from namo_mapping.cells import mask_of, values_at
from namo_mapping.chart import resample
from namo_mapping.detectors.marked import ByColour
from namo_mapping.hydra.graph import SceneGraph
from namo_mapping.hydra.objects import HALO, SECOND_LOOK, GraphObjects
from namo_mapping.mapper import Mapper, Place
from namo_mapping.rgbd.view import View
from namo_mapping.shapes import Floats

_WALL_BAND = 0.07, 0.5
"""The heights, in metres, between which a vertex is an obstacle."""
_NUDGES = np.array([(-0.03, -0.03), (-0.03, 0.03), (0.03, -0.03), (0.03, 0.03)])


class HydraSource:
    """`classes` goes by label.

    A laser is optional. It fills in what the narrow camera has not seen, shows new obstacles at once, and
    trims the voxel by which Hydra thickens walls.
    """

    def __init__(self, mapper: Mapper, classes: Mapping[int, ObjectClass]) -> None:
        self._mapper, self._objects = mapper, GraphObjects(classes, mapper.tracker)
        mapper.rules = mapper.rules._replace(margin=max(mapper.rules.margin, HALO), holds_back=True)
        self._has_grid = False

    def add_grid(self, source: Grid, cells: Occupancy) -> None:
        """Hydra's grid shows only what is near the robot, so each adds to those before."""
        self._has_grid = True
        chart = self._mapper.chart_over(np.array(source.outline))
        values = resample(source, cells, chart.grid)
        chart.redraw(np.where(values == UNKNOWN, chart.cells, values))

    def add_graph(self, graph: SceneGraph, floor: float = 0.0) -> None:
        """`floor` is the floor's height in the map."""
        mapper = self._mapper
        graph = replace(graph, vertices=graph.vertices - np.array((0, 0, floor), np.float32))
        flat, height = graph.vertices[:, :2], graph.vertices[:, 2]
        sane = flat[(np.abs(flat) < 1e6).all(axis=1)]
        chart = mapper.chart_over(np.array([sane.min(axis=0), sane.max(axis=0)]) if len(sane) else sane)
        fixed = ~np.isin(graph.labels, list(self._objects.classes))
        walls = mask_of(chart.grid, flat[fixed & (height > _WALL_BAND[0]) & (height < _WALL_BAND[1])])
        chart.fixed = ndimage.maximum_filter(walls, 3)
        if not self._has_grid:
            cells = np.where(mask_of(chart.grid, flat[fixed & (abs(height) < 0.04)]), FREE, UNKNOWN)
            cells[mask_of(chart.grid, flat[~fixed])] = UNKNOWN
            cells[walls] = OCCUPIED
            chart.redraw(cells.astype(np.int8))
        mapper.tracker.vacated = [item for item in mapper.tracker.vacated if not self._is_taken(item)]
        self._objects.update(mapper.layers, graph, self._seen_free)
        chart = mapper.chart_over()
        chart.movable = ndimage.maximum_filter(mask_of(chart.grid, self._objects.unexplained), 3)

    def add_view(self, view: View, place: Place) -> None:
        """The second look: near objects, on which the robot's next steps depend, are fitted to a live frame."""
        mapper = self._mapper
        if mapper.arrive(place):
            mapper.add_drops(view)
            assert isinstance(mapper.detector, ByColour)
            for name, cloud in mapper.detector.clouds(view, 1.5 * SECOND_LOOK).items():
                evidence = cloud.evidence(mapper.classes[name].height)
                evidence = evidence.outside(place.robot, mapper.robot.radius).within(place.robot, SECOND_LOOK)
                self._objects.look(mapper.layers, mapper.classes[name], evidence)

    def _is_taken(self, item: MapObject) -> bool:
        """Whether something else now stands where an object was."""
        tally = self._mapper.tally
        window, under = rasterize(tally.grid, item.footprint)
        return bool(((tally.cells["score"][window] > 0) & under).sum() > 1)

    def _seen_free(self, points: Floats) -> Mask:
        """Voxels are as wide as a box, so only a point with free cells all round it counts."""
        chart = self._mapper.chart
        assert chart is not None
        free = values_at(chart.grid, chart.cells, (points[:, None] + _NUDGES).reshape(-1, 2)) == FREE
        return free.reshape(-1, len(_NUDGES)).all(axis=1)
