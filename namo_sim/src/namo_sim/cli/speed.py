"""Measure method namo against its targets for plan quality and speed. Repeat the command to resume it.

Exit status: 0 every target met, 1 one missed, 2 bad input.
"""

from __future__ import annotations

import argparse
from typing import List, Optional, Sequence, Tuple

from rich import box
from rich.console import Console
from rich.table import Table

from namo_core.configuration.settings import Settings
from namo_sim.bench import Run, run_jobs
from namo_sim.bench.progress import showing_progress
from namo_sim.cli import NOT_DONE
from namo_sim.cli.counts import at_least
from namo_sim.scenario import Scenario

_PARTS = ("time", "quality", "ideas")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    def count(flag: str, default: Optional[int], text: str) -> None:
        if default:
            text += " (default: %(default)s)"
        parser.add_argument(flag, type=at_least(1), default=default, metavar="N", help=text)

    parser.add_argument("--only", choices=_PARTS, help="measure one part")
    count("--houses", 1000, "generated houses")
    count("--compared", 100, "of those, how many also get the other checks; as many hard ones run")
    count("--runs", 5, "seeds of each case, and repeats of each timing")
    count("--jobs", None, "runs at a time (default: all cores)")
    parser.add_argument(
        "--out", default="out/speed", metavar="DIR", help="keeps the runs (default: %(default)s)"
    )


def run(args: argparse.Namespace) -> int:
    from namo_sim.speed import quality, timing

    def solve_all(jobs: Sequence[Tuple[Scenario, Settings]]) -> List[Run]:
        with showing_progress(len(jobs)) as on_run:
            return run_jobs(jobs, processes=args.jobs, folder=args.out, clock="cpu", on_run=on_run)

    parts = (args.only,) if args.only else _PARTS
    study = quality.Study(solve_all, args.runs, args.houses, args.compared)
    metrics = list(study.metrics()) if "quality" in parts else []
    if "time" in parts:
        metrics += timing.metrics(args.runs)
    console = Console(markup=False, highlight=False)
    if metrics:
        table = Table("measure", "measured", "must reach", "aim", "", box=box.SIMPLE)
        for metric in metrics:
            table.add_row(metric.measure, *map(_number, metric[1:]), metric.verdict)
        console.print(table)
    if "ideas" in parts:
        table = Table(
            "houses",
            "switched off",
            "relocations / h_min",
            "distance, m",
            "planning, s",
            "failed",
            box=box.SIMPLE,
        )
        for row in study.ablations():
            table.add_row(row.houses, row.without, *map(_number, row[2:]))
        console.print(table)
    return NOT_DONE if any(metric.is_missed for metric in metrics) else 0


def _number(value: Optional[float]) -> str:
    return "" if value is None else f"{value:.3g}" if abs(value) < 100 else f"{value:.0f}"
