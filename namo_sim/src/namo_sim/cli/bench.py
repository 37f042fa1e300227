"""Compare methods over many runs. Repeat the command to resume it.

With no arguments it makes the paper's Table I, with the geometric guide standing in for the LLM.
Exit status: 0 done, 1 a run was invalid or crashed, 2 bad input.
"""

from __future__ import annotations

import argparse
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import List, Sequence, Tuple

from rich.console import Console

from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.grasp import BUILT_IN_SKILLS, LIFT
from namo_planner.guides import make_guide
from namo_sim.bench import Job, run_jobs
from namo_sim.bench.job import CLOCKS, CRASHED, INVALID
from namo_sim.bench.progress import showing_progress
from namo_sim.bench.summary import Entry, summarize
from namo_sim.bench.tables import print_tables, runs_csv, summary_csv
from namo_sim.bench.variants import STUDIES, parse_variants
from namo_sim.cli import NOT_DONE
from namo_sim.cli.counts import at_least
from namo_sim.cli.options import (
    HARD_HELP,
    SCENARIO_HELP,
    add_footprint_flag,
    add_settings,
    add_skills_flag,
    settings_from,
)
from namo_sim.files import check_writable, load_scenario, write_whole
from namo_sim.scenario import Scenario

RUNS = 100
MAX_RUNS = 1_000_000

_OUTPUTS = ("summary.csv", "runs.csv", "chart.png")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenarios", nargs="*", metavar="SCENARIO", help=f"{SCENARIO_HELP} (default: the study's)")
    add(
        "--study",
        choices=(*STUDIES, "guide"),
        default="table",
        help="a ready choice of scenarios and methods (default: table); guide asks a model 150 questions",
    )
    add("--methods", metavar="M,M", help="each may carry settings, as in namo-sa,namo-llm:p_obs=0.2:r=2")
    add(
        "--runs",
        type=at_least(1),
        metavar="N",
        help=f"seeds from --seed up (default: {RUNS}; 1 for each house)",
    )
    add("--houses", type=at_least(1), default=0, metavar="N", help="generated houses, summed up in one table")
    add("--first-seed", type=at_least(0), default=0, metavar="K", help="seed of the first house (default: 0)")
    add_skills_flag(parser, BUILT_IN_SKILLS, "how the robot moves objects in generated houses")
    add("--hard", action="store_true", help=HARD_HELP)
    add_footprint_flag(parser)
    add("--jobs", type=at_least(1), metavar="N", help="runs at a time (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster of this scheduler")
    add("--clock", choices=CLOCKS, default="wall", help="what planning time counts (default: wall)")
    add("--out", default="out/bench", metavar="DIR", help="folder for the results (default: %(default)s)")
    add_settings(parser, skip=("method",))


def run(args: argparse.Namespace) -> int:
    if args.study == "guide":
        from namo_sim.cli import guide_study

        return guide_study.run(args)
    study = STUDIES[args.study]
    variants = parse_variants(study.methods if args.methods is None else args.methods, settings_from(args))
    if args.hard and not args.houses:
        raise InputError("--hard: say how many, as in --houses 100")
    if args.footprint is not None and not args.houses:
        raise InputError("--footprint: is for generated houses; say how many, as in --houses 100")
    names = args.scenarios or (() if args.houses else study.scenarios)
    if (len(names) * (args.runs or RUNS) + args.houses * (args.runs or 1)) * len(variants) > MAX_RUNS:
        raise InputError(f"--runs, --houses: that makes more than the limit of {MAX_RUNS:,} runs")
    summary, every_run, chart = outputs = [Path(args.out, name) for name in _OUTPUTS]
    for path in outputs:
        check_writable(path)
    if not args.scheduler:
        for variant in variants:
            make_guide(variant)

    plan = _plan(_load(names), args.runs or RUNS, variants)
    plan += _plan(_generate(args), args.runs or 1, variants)
    with showing_progress(len(plan)) as on_run:
        runs = run_jobs(
            [job for _, job in plan],
            processes=args.jobs,
            scheduler=args.scheduler,
            folder=Path(args.out, "records"),
            clock=args.clock,
            on_run=on_run,
        )

    entries = [Entry(group, job, result) for (group, job), result in zip(plan, runs)]
    groups = summarize(entries)
    write_whole(summary, summary_csv(groups, args.clock))
    write_whole(every_run, runs_csv(entries))
    from namo_sim.bench.chart import draw_chart

    write_whole(chart, draw_chart(groups, args.clock))
    print_tables(groups, args.clock, Console(width=None if sys.stdout.isatty() else 200))
    print("wrote " + ", ".join(map(str, outputs)))
    return NOT_DONE if any(result.status in (INVALID, CRASHED) for result in runs) else 0


def _load(names: Sequence[str]) -> List[Tuple[str, Scenario]]:
    """Each scenario and its group: its own name, unless another has the same."""
    scenarios = {name: load_scenario(name) for name in names}
    uses = Counter(scenario.name for scenario in scenarios.values())
    clash = max(uses.values(), default=0) > 1
    return [(typed if clash else scenario.name, scenario) for typed, scenario in scenarios.items()]


def _generate(args: argparse.Namespace) -> List[Tuple[str, Scenario]]:
    from namo_sim.generate import generated_scenario

    seeds = range(args.first_seed, args.first_seed + args.houses)
    group = f"{'hard houses' if args.hard else 'houses'} {seeds.start} to {seeds.stop - 1}"
    if args.skills != LIFT:
        group += f", {args.skills}"
    return [(group, generated_scenario(seed, args.skills, args.hard, args.footprint)) for seed in seeds]


def _plan(
    scenarios: Sequence[Tuple[str, Scenario]], runs: int, variants: Sequence[Settings]
) -> List[Tuple[str, Job]]:
    """Seed by seed, so that a change in the machine's load falls on all rows alike."""
    return [
        (group, Job(scenario, replace(variant, seed=variant.seed + offset)))
        for offset in range(runs)
        for group, scenario in scenarios
        for variant in variants
    ]
