"""The embedded simulator's sensor."""

from __future__ import annotations

import math
from typing import Any, Dict, NamedTuple, Tuple

import numpy as np

from namo_core.grid import FREE, OCCUPIED, UNKNOWN, Cell, Cells, Occupancy, Window
from namo_core.kernels.visibility import cast_rays, shadowcast
from namo_core.objects import MapObject
from namo_core.raster import rasterize, rasterize_all
from namo_sim.world import TrueWorld

_OBJECT = 50
"""Marks an object's cells in the true grid."""


class Observation(NamedTuple):
    """Fixed occupancy in a window of the grid, and the objects recognised. Objects' cells are UNKNOWN."""

    window: Window
    cells: Occupancy
    objects: Tuple[MapObject, ...]


class _Body(NamedTuple):
    item: MapObject
    cells: Cells
    center: Cell


class Senses:
    """Sees as far as the scenario's range, within the robot's field of view.

    As in the paper, an object is recognised once its centre cell is seen. Any part will do for one that
    hides its own centre, or that is within the robot's diameter.
    """

    def __init__(self, world: TrueWorld) -> None:
        scenario = world.scenario
        self._world, self._grid, self._sensor = world, scenario.grid, scenario.sensor
        self._robot = scenario.task.robot
        self._opaque = _OBJECT if scenario.sensor.objects_occlude else OCCUPIED
        walls = rasterize_all(self._grid, (obstacle.outline for obstacle in scenario.fixed))
        self._truth: Occupancy = walls.view(np.int8) * np.int8(OCCUPIED)
        self._bodies: Dict[str, _Body] = {}

    def observe(self) -> Observation:
        self._follow_objects()
        grid, pose = self._grid, self._world.pose
        eye = grid.cell(pose.point)
        window = grid.window(eye, self._sensor.range)
        bottom, left = window[0].start, window[1].start
        cells = shadowcast(
            np.ascontiguousarray(self._truth[window]),
            self._opaque,
            eye.row - bottom,
            eye.col - left,
            grid.span(self._sensor.range),
            pose.yaw - grid.origin.yaw,
            self._robot.fov,
        )

        def is_recognised(body: _Body) -> bool:
            gap = math.dist(body.item.pose[:2], pose[:2]) - body.item.kind.extent
            if gap > self._sensor.range:
                return False
            any_part = self._sensor.objects_occlude or gap < 2 * self._robot.radius
            return any(
                0 <= row - bottom < cells.shape[0]
                and 0 <= col - left < cells.shape[1]
                and cells[row - bottom, col - left] == _OBJECT
                for row, col in (body.cells.tolist() if any_part else (body.center,))
            )

        objects = tuple(body.item for body in self._bodies.values() if is_recognised(body))
        cells |= (cells == _OBJECT).view(np.int8) * np.int8(UNKNOWN)
        return Observation(window, cells, objects)

    def scan(self, rays: int) -> Any:
        """Ranges in metres at `rays` even steps from -fov / 2 to +fov / 2 of the heading, both included.

        A ray that meets nothing within the sensor's range gives inf.
        """
        self._follow_objects()
        grid, pose, half = self._grid, self._world.pose, self._robot.fov / 2
        yaws = np.linspace(-half, half, rays) + (pose.yaw - grid.origin.yaw)
        reach = grid.span(self._sensor.range)
        return cast_rays(self._truth, self._opaque, *grid.position(pose.point), yaws, reach) * grid.resolution

    def _follow_objects(self) -> None:
        """Bring the true grid up to date with the world's objects."""
        objects = self._world.objects
        gone = [name for name, body in self._bodies.items() if objects.get(name) is not body.item]
        if not gone and len(objects) == len(self._bodies):
            return
        for name in gone:
            self._truth[tuple(self._bodies.pop(name).cells.T)] = FREE
        for name, item in objects.items():
            if name not in self._bodies:
                self._bodies[name] = self._body(item)
        # All of them, since one that went may have shared cells with one that stays.
        for body in self._bodies.values():
            self._truth[body.cells[:, 0], body.cells[:, 1]] = _OBJECT

    def _body(self, item: MapObject) -> _Body:
        window, mask = rasterize(self._grid, item.footprint)
        cells = np.argwhere(mask & (self._truth[window] != OCCUPIED)) + (window[0].start, window[1].start)
        center = self._grid.cell(item.pose.point)
        if len(cells):  # A concave outline need not hold its own origin.
            center = Cell(*cells[np.abs(cells - center).sum(axis=1).argmin()].tolist())
        return _Body(item, cells, center)
