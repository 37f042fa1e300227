"""Measures the time and memory of case1. Times are in units of one Dijkstra search, timed in the same process."""

from __future__ import annotations

import math
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from statistics import median
from typing import Callable, Iterator, NamedTuple

from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from namo_core.values.result import Outcome
from namo_sim.files import load_scenario
from namo_sim.runner import solve
from namo_sim.scenario import Scenario
from namo_sim.speed.metric import Metric
from namo_sim.speed.scaling import packed_floors, with_extra_objects, with_more_cells


class Timing(NamedTuple):
    """The processor seconds of one run. `whole` is infinite if the run missed its goal."""

    unit: float
    planning: float
    whole: float
    slowest_decision: float
    megabytes: float
    relocations: int


def metrics(repeats: int) -> Iterator[Metric]:
    """Yield medians over `repeats` runs. Each run gets a new process, so that no cache has seen the house before."""
    case = load_scenario("case1")
    fixed = {
        "": case,
        "cells": with_more_cells(case, 10),
        "objects, off the way": with_extra_objects(case, 10),
    }
    rounds = [
        {name: _in_new_process(each) for name, each in {**fixed, "objects, anywhere": packed}.items()}
        for packed in islice(packed_floors(case, 10), repeats)
    ]

    def typical(name: str, value: Callable[[Timing], float]) -> float:
        return median(value(timings[name]) for timings in rounds)

    yield Metric("case1's planning_s, in units", typical("", lambda t: t.planning / t.unit), 1)
    yield Metric("case1 with the simulator, in units", typical("", lambda t: t.whole / t.unit), 8, 3)
    yield Metric("case1's slowest decision, in units", typical("", lambda t: t.slowest_decision / t.unit))
    for name in filter(None, rounds[0]):
        measure = f"ten times the {name} ({typical(name, lambda t: t.relocations):g} relocations)"
        ratio = median(timings[name].whole / timings[""].whole for timings in rounds)
        yield Metric(f"{measure}: time / case1's", ratio, 10)
        yield Metric(f"{measure}: peak memory, MB", typical(name, lambda t: t.megabytes), 1000)
    cartons = [_in_new_process(load_scenario("cartons_case1")) for _ in range(repeats)]
    yield Metric("cartons_case1's planning_s, in units", median(t.planning / t.unit for t in cartons), 5)
    yield Metric("warm `namo run case1`, start to exit, s", median(_command_s() for _ in range(repeats)), 1.5)
    yield Metric("one unit, s", typical("", lambda t: t.unit))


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
        unit_s(), result.planning_s, whole, result.slowest_decision_s, megabytes, result.relocations
    )


def unit_s() -> float:
    """Return the seconds of one unit: the quickest of three searches over an empty, 8-connected 800 x 600 grid."""
    up, along = (sparse.diags([1.0, 1.0], [-1, 1], (count, count)) for count in (600, 800))
    graph = sparse.csr_matrix(sparse.kronsum(along, up) + math.sqrt(2) * sparse.kron(up, along, "csr"))
    seconds = []
    for _ in range(3):
        started = time.thread_time()
        dijkstra(graph, indices=0)
        seconds.append(time.thread_time() - started)
    return min(seconds)


def _command_s() -> float:
    """Return the processor seconds of `namo run case1`, from start to exit."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([sys.executable, "-m", "namo_sim", "run", "case1"], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
