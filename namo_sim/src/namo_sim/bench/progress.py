"""Shows progress on standard error: a bar in a terminal, and elsewhere a line for each twentieth of the runs."""

from __future__ import annotations

import contextlib
from typing import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.text import Text

from namo_sim.bench.job import REACHED, Job, Run
from namo_sim.bench.variants import guide_label, method_label
from namo_sim.wording import printable

_LINES = 20


@contextlib.contextmanager
def showing_progress(total: int) -> Iterator[Callable[[Job, Run, bool], None]]:
    """Yield a callback for `run_jobs` that shows progress, and reports each failed run at once."""
    console = Console(stderr=True, soft_wrap=True)
    columns = (BarColumn(), MofNCompleteColumn(), "runs", TimeRemainingColumn())
    bar = Progress(*columns, console=console, transient=True, refresh_per_second=2)
    task = bar.add_task("", total=total)
    done = kept = 0

    def on_run(job: Job, run: Run, is_new: bool) -> None:
        nonlocal done, kept
        done += 1
        if not is_new:
            kept += 1
            bar.reset(task, completed=done)  # Kept runs say nothing of the time that is left.
            return
        bar.advance(task)
        if run.status != REACHED:
            row = f"{job.scenario.name}, {method_label(job.settings)}, {guide_label(job.settings)}"
            console.print(Text(printable(f"{row}, seed {job.settings.seed}: {run.status}: {run.reason}")))
        if not console.is_terminal and done * _LINES // total > (done - 1) * _LINES // total:
            console.print(Text(f"{done}/{total} runs"))

    with bar if console.is_terminal else contextlib.nullcontext():
        yield on_run
    if kept:
        console.print(Text(f"{kept} of {total} runs were kept from before"))
