"""Runs a list of jobs, and keeps each result as soon as it is there."""

from __future__ import annotations

import math
import pickle
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from pathlib import Path
from typing import Callable, Dict, Iterator, List, Optional, Sequence, Tuple

from namo_core.configuration.settings import Settings
from namo_core.configuration.text_file import FilePath
from namo_core.errors import InputError
from namo_planner.guides.base import Guide
from namo_sim.bench.job import CLOCKS, Conditions, Job, Run, execute
from namo_sim.bench.own_code import define_in_main, definitions_in_main, pickled
from namo_sim.bench.store import Store
from namo_sim.bench.workers import all_cores, cluster, local_pool
from namo_sim.files import check_writable
from namo_sim.records.run_record import Record
from namo_sim.scenario import Scenario


def run_jobs(
    jobs: Sequence[Tuple[Scenario, Settings]],
    *,
    processes: Optional[int] = None,
    scheduler: Optional[str] = None,
    folder: Optional[FilePath] = None,
    clock: str = "wall",
    on_run: Callable[[Job, Run, bool], None] = lambda job, run, is_new: None,
    time_limit: Optional[float] = None,
    fresh: bool = False,
    guide: Optional[Guide] = None,
) -> List[Run]:
    """Solve and validate each pair of a scenario and settings, and return a `Run` for each, in order.

    `processes` defaults to all cores. With more than one, a script needs the `__main__` guard. `scheduler` is the
    address of a Dask cluster to use instead.

    With a `folder`, records are kept there, and a run that it holds already is not repeated, unless `fresh` is set.
    `clock` is what `planning_s` counts: "wall", or "cpu" on a busy machine. A run gives up after `time_limit` seconds
    by that clock.

    `guide` replaces the one that each job's settings name. It may be defined in a notebook, and so may a guide or a
    method that the settings name as "__main__:name".
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"time_limit: {time_limit} is not a number of seconds above 0")
    if clock not in CLOCKS:
        raise InputError(f"clock: {clock!r} is not one of {', '.join(CLOCKS)}")
    conditions = Conditions(clock, None if time_limit == math.inf else time_limit, guide)
    todo = {index: Job(*job) for index, job in enumerate(jobs)}
    runs: Dict[int, Run] = {}
    store = None
    if folder is not None:
        check_writable(Path(folder, "run.json"))
        store = Store(Path(folder), conditions)
        for index, job in list(todo.items()):
            kept = None if fresh else store.load(job)
            if kept is not None:
                runs[index] = kept
                on_run(todo.pop(index), kept, False)

    def finish(index: int, record: Record) -> None:
        if store is not None:
            store.save(todo[index], record)
        runs[index] = Run.of(record)
        on_run(todo[index], runs[index], True)

    size = min(processes or all_cores(), len(todo))
    if todo and (scheduler or size > 1):
        with cluster(scheduler) if scheduler else local_pool(size) as (executor, size):
            for index, record in _as_finished(executor, 2 * size, todo, conditions):
                finish(index, record)
    else:
        for index, job in todo.items():
            finish(index, execute(job, conditions))
    return [runs[index] for index in range(len(jobs))]


def _as_finished(
    executor: Executor, at_once: int, jobs: Dict[int, Job], conditions: Conditions
) -> Iterator[Tuple[int, Record]]:
    """Yield each job's index and record as it finishes.

    Only `at_once` jobs are handed out at a time, because each carries a copy of its scenario.
    """
    waiting = iter(jobs.items())
    running: Dict[Future[Record], int] = {}
    while True:
        for index, job in islice(waiting, at_once - len(running)):
            own_code = pickled((conditions, definitions_in_main(job.settings)))
            running[executor.submit(_execute_in_worker, job, own_code)] = index
        if not running:
            return
        finished, _ = wait(running, return_when=FIRST_COMPLETED)
        # Results first, so that one job's error loses no other's work.
        for future in sorted(finished, key=lambda future: future.exception() is not None):
            yield running.pop(future), future.result()


def _execute_in_worker(job: Job, own_code: bytes) -> Record:
    conditions, definitions = pickle.loads(own_code)
    define_in_main(definitions)
    return execute(job, conditions)
