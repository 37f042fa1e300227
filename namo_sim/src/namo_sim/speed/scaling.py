"""A scenario with more cells, or with more objects."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace
from random import Random
from typing import Iterator, List

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import any_in, goal_cells
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.geometry import Pose
from namo_core.values.grid import OCCUPIED, Grid
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_sim.runner import solve
from namo_sim.scenario import Scenario


def with_more_cells(scenario: Scenario, factor: float) -> Scenario:
    """The same world at a finer resolution."""
    grid = scenario.grid
    size = (grid.cols * grid.resolution, grid.rows * grid.resolution)
    return replace(scenario, grid=Grid.within(grid.origin, *size, grid.resolution / math.sqrt(factor)))


def with_bystanders(scenario: Scenario, factor: int) -> Scenario:
    """More objects, clear of the way that the robot takes without them. The task stays the same."""
    way = shapely.LineString([point for action in solve(scenario).actions for point in action.path])
    return _strewn(scenario, factor, way.buffer(3 * scenario.task.robot.radius), Random(0))


def packed_floors(scenario: Scenario, factor: int) -> Iterator[Scenario]:
    """Layouts with more objects anywhere, but for those that seal the goal off even if objects vanish when lifted."""
    grid, task = scenario.grid, scenario.task
    walls = rasterize_all(grid, (each.outline for each in scenario.fixed)) * np.int8(OCCUPIED)
    start = shapely.Point(scenario.start.point).buffer(task.robot.radius)
    for seed in itertools.count():
        packed = _strewn(scenario, factor, start, Random(seed))
        costmap = Costmap(Snapshot(grid, walls, packed.objects, scenario.start), task.robot)
        if any_in(without_movable_objects(costmap).reachable, goal_cells(grid, task.goal)):
            yield packed


def _strewn(scenario: Scenario, factor: int, spared: shapely.Geometry, rng: Random) -> Scenario:
    """The new objects are of the first one's class, and touch nothing."""
    grid, objects = scenario.grid, list(scenario.objects)
    outlines = [each.outline for each in scenario.fixed] + [item.footprint for item in objects]
    taken: List[shapely.Geometry] = [
        *map(shapely.Polygon, outlines),
        shapely.LinearRing(grid.outline),
        spared,
    ]
    while len(objects) < factor * len(scenario.objects):
        pose = Pose(*grid.point(rng.random() * grid.rows, rng.random() * grid.cols), rng.random() * math.pi)
        item = MapObject(f"extra{len(objects)}", objects[0].kind, pose)
        shape = shapely.Polygon(item.footprint)
        if shapely.distance(shape, taken).min() > 2 * grid.resolution:
            objects.append(item)
            taken.append(shape)
    return replace(scenario, objects=tuple(objects), h_min=None)
