"""The result of a day, which is a scenario with several goals."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, Sequence, Tuple

from namo_core.values.actions import LlmUsage
from namo_core.values.result import Outcome, RunResult
from namo_sim.scenario import Change


class GoalRun(NamedTuple):
    """The changes that people made before one goal, and the run to that goal."""

    changes: Tuple[Change, ...]
    result: RunResult


@dataclass(frozen=True)
class DayResult(RunResult):
    """The `runs` to a scenario's goals, in order. The fields of `RunResult` hold their totals."""

    runs: Tuple[GoalRun, ...] = ()

    @classmethod
    def of(cls, runs: Sequence[GoalRun]) -> DayResult:
        """Return the totals of at least one run.

        The day is reached if every goal was. Otherwise it has the outcome and the cause of the first that was not.
        """
        results = [run.result for run in runs]
        missed = [number for number, each in enumerate(results, 1) if each.outcome is not Outcome.REACHED]
        decisive, reason = results[-1], ""
        if missed:
            decisive = results[missed[0] - 1]
            reached = f"{len(results) - len(missed)} of {len(results)} goals were reached"
            reason = f"{reached}; goal {missed[0]}: {decisive.reason}"
        return cls(
            decisive.outcome,
            reason,
            tuple(action for each in results for action in each.actions),
            sum(each.planning_s for each in results),
            max(each.slowest_decision_s for each in results),
            reduce(LlmUsage.plus, (each.usage for each in results)),
            tuple(moment for each in results for moment in each.trace),
            decisive.cause,
            runs=tuple(runs),
        )
