"""Time and memory of case1, in units of one Dijkstra search timed in the same process."""

from __future__ import annotations

import math
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from random import Random
from statistics import median
from typing import Callable, Iterator, List, NamedTuple

import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from namo_core.geometry import Pose
from namo_core.grid import Grid
from namo_core.objects import MapObject
from namo_core.result import Outcome
from namo_sim.files import load_scenario
from namo_sim.runner import solve
from namo_sim.scenario import Scenario
from namo_sim.speed.figure import Figure


class Timing(NamedTuple):
    """Processor seconds. A run that misses the goal takes for ever."""

    unit: float
    planning: float
    whole: float
    slowest_decision: float
    megabytes: float
    relocations: int


def figures(repeats: int) -> Iterator[Figure]:
    """Medians over `repeats` runs. Each gets a new process, so that no cache has seen the house before."""
    case = load_scenario("case1")
    scenarios = {"": case, "cells": with_more_cells(case, 10), "objects": with_more_objects(case, 10)}
    rounds = [{name: _in_new_process(each) for name, each in scenarios.items()} for _ in range(repeats)]

    def typical(name: str, value: Callable[[Timing], float]) -> float:
        return median(value(timings[name]) for timings in rounds)

    yield Figure("case1's planning_s, in units", typical("", lambda t: t.planning / t.unit), 3, 1)
    yield Figure("case1 with the simulator, in units", typical("", lambda t: t.whole / t.unit), 8, 3)
    yield Figure("case1's slowest decision, in units", typical("", lambda t: t.slowest_decision / t.unit))
    for name in ("cells", "objects"):
        measure = f"ten times the {name} ({rounds[0][name].relocations} relocations)"
        ratio = median(timings[name].whole / timings[""].whole for timings in rounds)
        yield Figure(f"{measure}: time / case1's", ratio, 10)
        yield Figure(f"{measure}: peak memory, MB", typical(name, lambda t: t.megabytes), 1000)
    yield Figure("warm `namo run case1`, start to exit, s", median(_command_s() for _ in range(repeats)), 1.5)
    yield Figure("one unit, s", typical("", lambda t: t.unit))


def with_more_cells(scenario: Scenario, factor: float) -> Scenario:
    """The same world at a finer resolution."""
    grid = scenario.grid
    size = (grid.cols * grid.resolution, grid.rows * grid.resolution)
    return replace(scenario, grid=Grid.within(grid.origin, *size, grid.resolution / math.sqrt(factor)))


def with_more_objects(scenario: Scenario, factor: int) -> Scenario:
    """The same world with more objects of the first one's class, strewn over the floor but for the way that the
    robot takes without them. The task then stays the same, so that only the cost of the objects shows."""
    rng, grid, objects = Random(0), scenario.grid, list(scenario.objects)
    way = shapely.LineString([point for action in solve(scenario).actions for point in action.path])
    outlines = [each.outline for each in scenario.fixed] + [item.footprint for item in objects]
    taken: List[shapely.Geometry] = [shapely.Polygon(outline) for outline in outlines]
    taken += [
        shapely.LinearRing(grid.outline),
        way.buffer(3 * scenario.task.robot.radius),
    ]
    while len(objects) < factor * len(scenario.objects):
        pose = Pose(*grid.point(rng.random() * grid.rows, rng.random() * grid.cols), rng.random() * math.pi)
        item = MapObject(f"extra{len(objects)}", objects[0].kind, pose)
        shape = shapely.Polygon(item.footprint)
        if shapely.distance(shape, taken).min() > 2 * grid.resolution:
            objects.append(item)
            taken.append(shape)
    return replace(scenario, objects=tuple(objects), h_min=None)


def _in_new_process(scenario: Scenario) -> Timing:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_time, scenario).result()


def _time(scenario: Scenario) -> Timing:
    solve(load_scenario("door"))
    started = time.thread_time()
    result = solve(scenario, clock=time.thread_time)
    whole = time.thread_time() - started if result.outcome is Outcome.REACHED else math.inf
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return Timing(
        _unit_s(), result.planning_s, whole, result.slowest_decision_s, megabytes, result.relocations
    )


def _unit_s() -> float:
    """The quickest of three searches over an empty 800 x 600 grid with 8 neighbours a cell."""
    up, along = (sparse.diags([1.0, 1.0], [-1, 1], (count, count)) for count in (600, 800))
    graph = sparse.csr_matrix(sparse.kronsum(along, up) + math.sqrt(2) * sparse.kron(up, along, "csr"))
    seconds = []
    for _ in range(3):
        started = time.thread_time()
        dijkstra(graph, indices=0)
        seconds.append(time.thread_time() - started)
    return min(seconds)


def _command_s() -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "namo_sim", "run", "case1"], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
