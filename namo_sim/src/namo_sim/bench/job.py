"""Solves, times and validates one run of a benchmark."""

from __future__ import annotations

import time
from typing import Any, Mapping, NamedTuple

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.cause import Cause
from namo_core.values.result import Outcome, RunResult
from namo_planner.guides import make_guide
from namo_sim.day import day_result
from namo_sim.records.run_record import Record, to_record
from namo_sim.scenario import Scenario

REACHED, INVALID, CRASHED = Outcome.REACHED.value, "invalid", "crashed"
STATUSES = (REACHED, Outcome.INFEASIBLE.value, Outcome.GAVE_UP.value, INVALID, CRASHED)

CLOCKS = {"wall": time.perf_counter, "cpu": time.thread_time}


class Job(NamedTuple):
    scenario: Scenario
    settings: Settings


class Run(NamedTuple):
    """A run's figures. `status` is its outcome, or else "invalid" or "crashed", and `reason` says why.

    `cpu_s` is the processor time of the whole run, the simulator's included. `cause` is the run record's.
    """

    status: str
    reason: str
    relocations: int
    distance_m: float
    execution_s: float
    planning_s: float
    slowest_decision_s: float
    cpu_s: float
    llm_calls: int
    llm_answers: int
    prompt_tokens: int
    completion_tokens: int
    cause: str = Cause.NONE.value

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Run:
        return cls(*(record[key] for key in cls._fields))


def execute(job: Job, clock: str) -> Record:
    """Run a job, and return its record with the further keys of `Run`.

    A crash is recorded as a status. Only bad input raises an exception, because it would spoil every run.
    """
    from namo_core.kernels.warmup import warm_up
    from namo_sim.records.validation import validate_run
    from namo_sim.runner import solve

    scenario, settings = job
    guide = make_guide(settings)
    warm_up()
    started = time.thread_time()
    try:
        result = solve(scenario, settings, guide=guide, clock=CLOCKS[clock])
        status = result.outcome.value
    except InputError:
        raise
    except Exception as error:
        result, status = RunResult(Outcome.GAVE_UP, f"{type(error).__name__}: {error}", (), 0.0), CRASHED
        if scenario.goals:
            result = day_result(scenario, (), result)
    cpu_s = round(time.thread_time() - started, 6)

    answers = getattr(guide, "answers", 0) if settings.resolved.guide == "llm" else 0
    record = to_record(
        scenario, settings, result, status=status, clock=clock, cpu_s=cpu_s, llm_answers=answers
    )
    try:
        validate_run(scenario, record)
    except Exception as fault:
        record.update(status=INVALID, reason=str(fault))
    if status == Outcome.INFEASIBLE.value and scenario.h_min is not None:
        record.update(
            status=INVALID, reason=f"called infeasible, but h_min says that it is not: {result.reason}"
        )
    return record
