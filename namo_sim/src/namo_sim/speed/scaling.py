"""Scales a scenario up, to more cells or to more objects."""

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
    """Return the same world at a finer resolution, with `factor` times the cells."""
    grid = scenario.grid
    size = (grid.cols * grid.resolution, grid.rows * grid.resolution)
    return replace(scenario, grid=Grid.within(grid.origin, *size, grid.resolution / math.sqrt(factor)))


def with_extra_objects(scenario: Scenario, factor: int) -> Scenario:
    """Return a scenario with `factor` times the objects. The new ones keep clear of the robot's route."""
    route = shapely.LineString([point for action in solve(scenario).actions for point in action.path])
    return _with_random_objects(scenario, factor, route.buffer(3 * scenario.task.robot.radius), Random(0))


def packed_floors(scenario: Scenario, factor: int) -> Iterator[Scenario]:
    """Yield layouts with `factor` times the objects, placed anywhere.

    A layout is skipped if its goal could not be reached even if objects vanished when they are lifted.
    """
    grid, task = scenario.grid, scenario.task
    walls = rasterize_all(grid, (each.outline for each in scenario.fixed)) * np.int8(OCCUPIED)
    start = shapely.Point(scenario.start.point).buffer(task.robot.radius)
    for seed in itertools.count():
        packed = _with_random_objects(scenario, factor, start, Random(seed))
        costmap = Costmap(Snapshot(grid, walls, packed.objects, scenario.start), task.robot)
        if any_in(without_movable_objects(costmap).reachable, goal_cells(grid, task.goal)):
            yield packed


def _with_random_objects(scenario: Scenario, factor: int, spared: shapely.Geometry, rng: Random) -> Scenario:
    """Add objects of the first one's class at random poses, where they touch neither `spared` nor anything else."""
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
