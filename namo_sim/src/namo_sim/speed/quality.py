"""Measures relocations and distance: against the targets, and with each of method namo's ideas switched off."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Callable, Iterator, List, NamedTuple, Sequence, Tuple

from namo_core.configuration.settings import IDEAS, Settings
from namo_sim.bench import Run
from namo_sim.bench.job import REACHED
from namo_sim.files import load_scenario
from namo_sim.generate import generated_scenario
from namo_sim.scenario import Scenario
from namo_sim.speed.metric import Metric

FIRST_HOUSE = 10_000
"""Houses with lower seeds are for tuning."""

REFERENCE_GREEDY_M = {"case1": 68.0, "case2": 72.0, "case3": 82.0, "case4": 83.0}
"""The distances of a separate implementation of the greedy baseline, in whose terms the targets were set."""

RunJobs = Callable[[Sequence[Tuple[Scenario, Settings]]], List[Run]]


class Ablation(NamedTuple):
    """Means over the houses, with one idea switched off."""

    houses: str
    without: str
    relocations_over_h_min: float
    distance_m: float
    planning_s: float
    failed: int


class _Means(NamedTuple):
    """The mean over the seeds for each scenario. A failed run counts with what it did."""

    relocations: List[float]
    distance_m: List[float]
    planning_s: List[float]
    failed: int


@dataclass(frozen=True)
class Study:
    """The runs behind the metrics of quality.

    `compared` is how many of the `houses` are also run with the baseline, with a narrow camera and with each idea
    switched off. As many hard houses are run.
    """

    run_jobs: RunJobs
    seeds: int
    houses: int
    compared: int

    def metrics(self) -> Iterator[Metric]:
        cases = [load_scenario(name) for name in REFERENCE_GREEDY_M]
        ours = self._means(cases, Settings(), self.seeds)
        yield Metric("relocations / h_min, cases", _over_h_min(ours, cases), 1.35, 1.2)
        greedy = list(REFERENCE_GREEDY_M.values())
        yield Metric("distance / reference greedy, cases", _ratio(ours.distance_m, greedy), 0.36, 0.30)

        houses = _houses(self.houses)
        some = houses[: self.compared]
        generated = self._means(houses, Settings())
        baseline = self._means(some, Settings(method="namo-sa"))
        yield Metric(f"relocations / h_min, {len(houses)} houses", _over_h_min(generated, houses), 1.1)
        yield Metric(f"distance, m, {len(houses)} houses", fmean(generated.distance_m))
        ratio = _ratio(generated.distance_m, baseline.distance_m)
        yield Metric(f"distance / namo-sa's, {len(some)} houses", ratio, 0.48, 0.40)
        yield Metric(f"not reached or not valid, of {len(houses)} houses", generated.failed, 0)

        failed = ours.failed + baseline.failed
        for name, scenarios, seeds, plain in (
            ("cases", cases, self.seeds, ours),
            (f"{len(some)} houses", some, 1, generated),
        ):
            narrow = self._means(list(map(_with_camera, scenarios)), Settings(), seeds)
            failed += narrow.failed
            ratio = _ratio(narrow.relocations, plain.relocations)
            yield Metric(f"relocations with occlusion and 80 degrees / without, {name}", ratio, 1.2, 1.05)
        for name, scenarios, misses in (("cases", cases, 0), (f"{len(some)} houses", some, 0.02 * len(some))):
            known = self._means(
                [replace(each, knows="all") for each in scenarios], Settings(relocation_cost=1000)
            )
            failed += known.failed
            above = sum(count != each.h_min for count, each in zip(known.relocations, scenarios))
            yield Metric(f"above h_min with all known and a cost of 1000, of the {name}", above, misses)
        hard = _houses(len(some), hard=True)
        deep = self._means(hard, Settings())
        yield Metric(f"relocations / h_min, {len(hard)} hard houses", _over_h_min(deep, hard), 1.3)
        yield Metric("not reached or not valid, of the other runs above", failed + deep.failed, 0)

    def ablations(self) -> Iterator[Ablation]:
        for name in ("plain", "hard"):
            houses = _houses(min(self.compared, self.houses), name == "hard")
            for idea in ("", *IDEAS):
                means = self._means(houses, Settings(without=idea))
                metrics = _over_h_min(means, houses), fmean(means.distance_m), fmean(means.planning_s)
                yield Ablation(name, idea or "nothing", *metrics, means.failed)

    def _means(self, scenarios: Sequence[Scenario], settings: Settings, seeds: int = 1) -> _Means:
        runs = self.run_jobs(
            [(each, replace(settings, seed=seed)) for each in scenarios for seed in range(seeds)]
        )
        groups = [runs[start : start + seeds] for start in range(0, len(runs), seeds)]
        return _Means(
            [fmean(run.relocations for run in group) for group in groups],
            [fmean(run.distance_m for run in group) for group in groups],
            [fmean(run.planning_s for run in group) for group in groups],
            sum(run.status != REACHED for run in runs),
        )


def _houses(count: int, hard: bool = False) -> List[Scenario]:
    return [generated_scenario(FIRST_HOUSE + index, hard=hard) for index in range(count)]


def _with_camera(scenario: Scenario) -> Scenario:
    """Return a scenario whose sensor has a field of view of 80 degrees, and in which objects occlude."""
    task = replace(scenario.task, robot=replace(scenario.task.robot, fov=math.radians(80)))
    return replace(scenario, task=task, sensor=replace(scenario.sensor, objects_occlude=True))


def _ratio(values: Sequence[float], references: Sequence[float]) -> float:
    """Return the mean of the ratios, over the scenarios that both lists have."""
    return fmean(value / reference if reference else math.inf for value, reference in zip(values, references))


def _over_h_min(means: _Means, scenarios: Sequence[Scenario]) -> float:
    return _ratio(means.relocations, [scenario.h_min or 0 for scenario in scenarios])
