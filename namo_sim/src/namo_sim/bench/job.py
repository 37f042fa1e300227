"""Solves, times and validates one run of a benchmark."""

from __future__ import annotations

import time
import traceback
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any, Dict, Mapping, NamedTuple, Optional, Tuple

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.actions import LlmUsage
from namo_core.values.cause import Cause
from namo_core.values.result import Outcome, RunResult
from namo_planner.guides import guide_name, make_guide
from namo_planner.guides.base import Guide
from namo_planner.guides.checked import CheckedGuide
from namo_sim.bench.own_code import loaded_modules, plugins_of
from namo_sim.day import day_result, not_begun
from namo_sim.records.run_record import Record, to_record
from namo_sim.scenario import Scenario

REACHED, INVALID, CRASHED = Outcome.REACHED.value, "invalid", "crashed"
STATUSES = (REACHED, Outcome.INFEASIBLE.value, Outcome.GAVE_UP.value, INVALID, CRASHED)

CLOCKS = {"wall": time.perf_counter, "cpu": time.thread_time}


class Job(NamedTuple):
    scenario: Scenario
    settings: Settings


class Conditions(NamedTuple):
    """What all runs of a comparison share. The fields are arguments of `run_jobs`."""

    clock: str = "wall"
    time_limit: Optional[float] = None
    guide: Optional[Guide] = None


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
    invalid_plans: int = 0
    invalid_answers: int = 0

    @classmethod
    def of(cls, record: Mapping[str, Any]) -> Run:
        return cls(*(record[key] for key in cls._fields))


def execute(job: Job, conditions: Conditions) -> Record:
    """Run a job, and return its record with the further keys of `Run`.

    A crash is recorded as a status. Only bad input raises an exception, because it would spoil every run.
    """
    from namo_core.kernels.warmup import warm_up
    from namo_sim.records.validation import validate_run

    scenario, settings = job
    # A copy, so that a guide which keeps state begins every run alike, in whichever process.
    guide = deepcopy(conditions.guide) or make_guide(settings)
    warm_up()
    started = time.thread_time()
    status, result = _solve(job, guide, conditions)
    keys: Dict[str, Any] = {
        "status": status,
        "clock": conditions.clock,
        "time_limit": conditions.time_limit,
        "cpu_s": round(time.thread_time() - started, 6),
        "llm_answers": getattr(guide, "answers", 0) if settings.resolved.guide == "llm" else 0,
    }
    if conditions.guide or plugins_of(settings):
        keys["modules"] = loaded_modules(settings)
    name = guide_name(conditions.guide) if conditions.guide else settings.resolved.guide
    record = to_record(scenario, settings, replace(result, guide=name), **keys)
    try:
        validate_run(scenario, record)
    except Exception as fault:
        record.update(status=INVALID, reason=str(fault))
    if status == Outcome.INFEASIBLE.value and scenario.h_min is not None:
        record.update(
            status=INVALID, reason=f"called infeasible, but h_min says that it is not: {result.reason}"
        )
    return record


def _solve(job: Job, guide: Optional[Guide], conditions: Conditions) -> Tuple[str, RunResult]:
    """Return a run's status and its result. A run that has crashed has no actions."""
    from namo_sim.runner import solve

    # Checked here, the guide keeps its totals even if a search is cut short.
    guide = CheckedGuide(guide) if guide else None
    try:
        result = solve(*job, guide=guide, clock=CLOCKS[conditions.clock], time_limit=conditions.time_limit)
        status = result.outcome.value
        if result.cause is not Cause.TIME_LIMIT:
            return status, result
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        status, result = CRASHED, not_begun(Outcome.GAVE_UP, Cause.NONE, _describe(error))
        if job.scenario.goals:
            result = day_result(job.scenario, (), result)
    usage, invalid_answers = getattr(guide, "usage", LlmUsage()), getattr(guide, "invalid_answers", 0)
    return status, replace(result, usage=usage, invalid_answers=invalid_answers)


def _describe(error: BaseException) -> str:
    """Return an exception's type and message, and the line that raised it."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
