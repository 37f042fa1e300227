"""Summarises runs as rows of success rates and means, with 95% intervals."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from dataclasses import replace
from statistics import fmean, stdev
from typing import Callable, Dict, List, NamedTuple, Optional, Sequence, Tuple

from scipy import stats

from namo_core.configuration.settings import Settings
from namo_core.values.cause import Cause
from namo_sim.bench.job import REACHED, Job, Run
from namo_sim.bench.variants import guide_label, method_label

MEASURES = ("relocations", "distance_m", "execution_s", "planning_s", "cpu_s")
_CONFIDENCE = 0.95


class Entry(NamedTuple):
    """A finished job. `group` names its scenario, or the set of houses that it is one of."""

    group: str
    job: Job
    run: Run


class Problem(NamedTuple):
    """What the runs of two methods must share to be compared: the identity of the scenario, and the seed."""

    scenario: int
    seed: int


class Estimate(NamedTuple):
    """A value and its 95% interval. A number is NaN if there are too few runs to tell it."""

    value: float
    low: float
    high: float


class Row(NamedTuple):
    """One method on one group. `success` counts all runs, while the means count those that reached the goal."""

    group: str
    settings: Settings
    runs: Tuple[Run, ...]
    success: Estimate
    means: Dict[str, Estimate]
    h_min: Optional[float]
    over_h_min: Estimate
    problems: Tuple[Problem, ...]
    """The problem of each of `runs`."""

    @property
    def method(self) -> str:
        return method_label(self.settings)

    @property
    def guide(self) -> str:
        return guide_label(self.settings)

    @property
    def solved(self) -> Dict[Problem, Run]:
        return {problem: run for problem, run in zip(self.problems, self.runs) if run.status == REACHED}

    @property
    def timed_out(self) -> int:
        return sum(run.cause == Cause.TIME_LIMIT.value for run in self.runs)

    @property
    def statuses(self) -> Counter[str]:
        return Counter(run.status for run in self.runs)


def summarize(entries: Sequence[Entry]) -> Dict[str, List[Row]]:
    """Return each group's rows. Runs whose settings differ only in the seed share a row."""
    sorted_out: Dict[str, Dict[Settings, List[Entry]]] = defaultdict(lambda: defaultdict(list))
    for entry in entries:
        sorted_out[entry.group][replace(entry.job.settings, seed=0)].append(entry)
    return {group: [_row(group, *item) for item in rows.items()] for group, rows in sorted_out.items()}


def proportion(successes: int, trials: int) -> Estimate:
    """Return a share with Wilson's interval, which unlike the normal approximation holds at 0% and 100% too."""
    interval = stats.binomtest(successes, trials).proportion_ci(_CONFIDENCE, method="wilson")
    return Estimate(successes / trials, float(interval.low), float(interval.high))


def mean(values: Sequence[float]) -> Estimate:
    """Return a mean with Student's interval. No measure is negative, so the interval ends at zero."""
    if len(values) < 2:
        return Estimate(values[0] if values else math.nan, math.nan, math.nan)
    center = fmean(values)
    quantile = float(stats.t.ppf((1 + _CONFIDENCE) / 2, len(values) - 1))
    half_width = quantile * stdev(values) / math.sqrt(len(values))
    return Estimate(center, max(center - half_width, 0.0), center + half_width)


def _row(group: str, settings: Settings, entries: Sequence[Entry]) -> Row:
    reached = [entry for entry in entries if entry.run.status == REACHED]
    bounds = [entry.job.scenario.h_min for entry in entries if entry.job.scenario.h_min is not None]
    return Row(
        group,
        settings,
        tuple(entry.run for entry in entries),
        proportion(len(reached), len(entries)),
        {name: _mean_of(reached, lambda entry, name=name: getattr(entry.run, name)) for name in MEASURES},
        fmean(bounds) if bounds else None,
        _mean_of(
            [entry for entry in reached if entry.job.scenario.h_min],
            lambda entry: entry.run.relocations / entry.job.scenario.h_min,
        ),
        tuple(Problem(id(entry.job.scenario), entry.job.settings.seed) for entry in entries),
    )


def _mean_of(entries: Sequence[Entry], measure: Callable[..., float]) -> Estimate:
    """Return the mean of a measure. Of several houses each counts once, since its runs are not independent."""
    by_scenario = defaultdict(list)
    for entry in entries:
        by_scenario[id(entry.job.scenario)].append(measure(entry))
    samples = list(by_scenario.values())
    return mean(samples[0] if len(samples) == 1 else [fmean(sample) for sample in samples])
