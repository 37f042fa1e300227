"""Compares two methods on the problems that both have solved, so that failing on hard ones earns nothing."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import fmean
from typing import Dict, List, NamedTuple, Sequence

from scipy import stats

from namo_sim.bench.summary import Problem, Row

PAIRED_MEASURES = ("relocations", "distance_m", "planning_s")


class Contrast(NamedTuple):
    """One measure on the problems that both methods have solved. The means are NaN if there are none.

    `a_lower` and `b_lower` count the samples in which that method had the lower value, and `p` is from the sign test.
    """

    a: float
    b: float
    a_lower: int
    b_lower: int
    p: float


class Pair(NamedTuple):
    """Two rows, the numbers of problems that both or only one of them solved, and a contrast for each measure."""

    a: Row
    b: Row
    both: int
    only_a: int
    only_b: int
    contrasts: Dict[str, Contrast]


def compare(a: Row, b: Row) -> Pair:
    solved_a, solved_b = a.solved, b.solved
    both = [problem for problem in solved_a if problem in solved_b]
    samples = _independent_samples(both, a.problems)
    contrasts = {}
    for name in PAIRED_MEASURES:
        values_a, values_b = (
            [fmean(getattr(solved[problem], name) for problem in sample) for sample in samples]
            for solved in (solved_a, solved_b)
        )
        contrasts[name] = _contrast(values_a, values_b)
    return Pair(a, b, len(both), len(solved_a) - len(both), len(solved_b) - len(both), contrasts)


def _independent_samples(solved: Sequence[Problem], posed: Sequence[Problem]) -> List[List[Problem]]:
    """Return the problems of each sample. Of several scenarios each is one sample; of a single one, each seed is."""
    if len({problem.scenario for problem in posed}) == 1:
        return [[problem] for problem in solved]
    by_scenario = defaultdict(list)
    for problem in solved:
        by_scenario[problem.scenario].append(problem)
    return list(by_scenario.values())


def _contrast(a: Sequence[float], b: Sequence[float]) -> Contrast:
    if not a:
        return Contrast(math.nan, math.nan, 0, 0, math.nan)
    a_lower, b_lower = sum(x < y for x, y in zip(a, b)), sum(y < x for x, y in zip(a, b))
    p = float(stats.binomtest(a_lower, a_lower + b_lower).pvalue) if a_lower + b_lower else 1.0
    return Contrast(fmean(a), fmean(b), a_lower, b_lower, p)
