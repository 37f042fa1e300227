"""The embedded simulator's sensor, which has no noise."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.costmap.raster import rasterize, rasterize_all
from namo_core.kernels.visibility import cast_rays, shadowcast
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Cells, Mask, Occupancy, Window
from namo_core.values.objects import MapObject
from namo_mapping.grid.cells import disc_at
from namo_sim.scenario import Scenario
from namo_sim.world.true_world import TrueWorld

_OBJECT = 50
"""Marks an object's cells in the true grid."""


class Observation(NamedTuple):
    """One reading: the fixed obstacles in a window of the grid, and the objects that were recognised.

    Cells that are hidden, or that lie under an object, are UNKNOWN.
    """

    window: Window
    cells: Occupancy
    objects: Tuple[MapObject, ...]


def fixed_layer(scenario: Scenario) -> Occupancy:
    """Return the true occupancy of the scenario's fixed obstacles. No cell is unknown."""
    walls = rasterize_all(scenario.grid, (obstacle.outline for obstacle in scenario.fixed))
    return walls.view(np.int8) * np.int8(OCCUPIED)


class _RasterObject(NamedTuple):
    item: MapObject
    cells: Cells
    center: Cells


class SimulatedSensor:
    """A sensor that sees as far as the scenario's range, within the robot's field of view.

    As in the paper, an object is recognised once its centre cell is seen. Any of its cells is enough if objects
    occlude, or if it is within the robot's diameter.
    """

    def __init__(self, world: TrueWorld) -> None:
        scenario = world.scenario
        self._world, self._grid, self._sensor = world, scenario.grid, scenario.sensor
        self._robot = scenario.task.robot
        self._opaque = _OBJECT if scenario.sensor.objects_occlude else OCCUPIED
        self._truth = fixed_layer(scenario)
        self._objects: Tuple[MapObject, ...] = ()
        self._rasters: List[_RasterObject] = []
        self._centers: Cells = np.empty((0, 2), np.int64)

    def observe(self) -> Observation:
        """Return what is visible from the robot's true pose."""
        self._update_objects()
        grid, pose = self._grid, self._world.pose
        origin = grid.cell(pose.point)
        window = grid.window(origin, self._sensor.range)
        bottom, left = window[0].start, window[1].start
        cells = shadowcast(
            np.ascontiguousarray(self._with_people()[window]),
            self._opaque,
            origin.row - bottom,
            origin.col - left,
            grid.span(self._sensor.range),
            pose.yaw - grid.origin.yaw,
            self._robot.fov,
        )

        def shows(parts: Cells) -> Mask:
            rows, cols = (parts - (bottom, left)).T
            inside = (rows >= 0) & (rows < cells.shape[0]) & (cols >= 0) & (cols < cells.shape[1])
            return inside & (cells[rows * inside, cols * inside] == _OBJECT)

        rasters, gaps = self._rasters, self._world.gaps_to(pose.point)
        seen = shows(self._centers)
        by_any_part = gaps < (math.inf if self._sensor.objects_occlude else 2 * self._robot.radius)
        in_range = gaps <= self._sensor.range
        for index in np.flatnonzero(by_any_part & in_range & ~seen):
            seen[index] = shows(rasters[index].cells).any()
        objects = tuple(rasters[index].item for index in np.flatnonzero(seen & in_range).tolist())
        cells |= (cells == _OBJECT).view(np.int8) * np.int8(UNKNOWN)
        return Observation(window, cells, objects)

    def scan(self, rays: int) -> NDArray[np.float64]:
        """Return laser ranges in metres, at `rays` even angles from -fov / 2 to +fov / 2, both included.

        A ray that meets nothing within the sensor's range gives inf.
        """
        self._update_objects()
        grid, pose, half = self._grid, self._world.pose, self._robot.fov / 2
        yaws = np.linspace(-half, half, rays) + (pose.yaw - grid.origin.yaw)
        reach = grid.span(self._sensor.range)
        return (
            cast_rays(self._with_people(), self._opaque, *grid.position(pose.point), yaws, reach)
            * grid.resolution
        )

    def _with_people(self) -> Occupancy:
        """Return the true grid with the people in it, as obstacles without a label."""
        people = self._world.people
        truth = self._truth.copy() if people else self._truth
        for place, radius in people:
            window, under = disc_at(self._grid, place, radius)
            truth[window][under & (truth[window] == FREE)] = OCCUPIED
        return truth

    def _update_objects(self) -> None:
        """Bring the true grid up to date with the world's objects."""
        objects = self._world.listed
        if objects is self._objects:
            return
        known = dict(zip(map(id, self._objects), self._rasters))
        self._objects = objects
        self._rasters = [
            known.pop(id(item)) if id(item) in known else self._rasterize(item) for item in objects
        ]
        for gone in known.values():
            self._truth[tuple(gone.cells.T)] = FREE
        none = self._centers[:0]
        self._centers = np.concatenate([none, *(raster.center for raster in self._rasters)])
        # All of them, since one that went may have shared cells with one that stays.
        self._truth[tuple(np.concatenate([none, *(raster.cells for raster in self._rasters)]).T)] = _OBJECT

    def _rasterize(self, item: MapObject) -> _RasterObject:
        window, mask = rasterize(self._grid, item.footprint)
        cells = np.argwhere(mask & (self._truth[window] != OCCUPIED)) + (window[0].start, window[1].start)
        center = self._grid.cells(item.pose.point)
        if len(cells):  # A concave outline need not hold its own origin.
            center = cells[[np.abs(cells - center).sum(axis=1).argmin()]]
        return _RasterObject(item, cells, center)
