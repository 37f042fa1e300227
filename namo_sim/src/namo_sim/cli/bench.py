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
from typing import Dict, List, Sequence, Tuple, Union

from rich.console import Console

from namo_core.configuration.plugins import load_method, names_plugin
from namo_core.configuration.settings import Settings
from namo_core.errors import InputError
from namo_core.values.grasp import BUILT_IN_SKILLS, LIFT
from namo_planner.guides import make_guide
from namo_sim.bench import Job, run_jobs
from namo_sim.bench.job import CLOCKS, CRASHED, INVALID
from namo_sim.bench.markup import latex, markdown, print_tables
from namo_sim.bench.progress import showing_progress
from namo_sim.bench.suite import load_suite
from namo_sim.bench.summary import Entry, summarize
from namo_sim.bench.tables import caption, pairs_csv, runs_csv, summary_csv, text_tables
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

SUITE_TIME_LIMIT_S = 60.0

_OUTPUTS = ("summary.csv", "runs.csv", "pairs.csv", "summary.md", "summary.tex", "chart.png", "chart.pdf")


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
        help=f"seeds from --seed up (default: {RUNS}; 1 for each house, and in a suite)",
    )
    add(
        "--suite",
        action="append",
        default=[],
        metavar="FOLDER",
        help="every scenario in a folder, summed up in one table for each subfolder; may be repeated",
    )
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help=f"seconds after which a run gives up (default: {SUITE_TIME_LIMIT_S:g} with --suite, otherwise none)",
    )
    add("--fresh", action="store_true", help="repeat the runs that --out already holds")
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
    if args.time_limit is not None and not args.time_limit > 0:
        raise InputError("--time-limit: must be above 0; inf is no limit")
    if args.hard and not args.houses:
        raise InputError("--hard: say how many, as in --houses 100")
    if args.footprint is not None and not args.houses:
        raise InputError("--footprint: is for generated houses; say how many, as in --houses 100")
    names = args.scenarios or (() if args.houses or args.suite else study.scenarios)
    suites = [entry for folder in dict.fromkeys(args.suite) for entry in load_suite(folder)]
    if (len(names) * (args.runs or RUNS) + (args.houses + len(suites)) * (args.runs or 1)) * len(
        variants
    ) > MAX_RUNS:
        raise InputError(f"--runs, --houses: that makes more than the limit of {MAX_RUNS:,} runs")
    for name in _OUTPUTS:
        check_writable(Path(args.out, name))
    if not args.scheduler:
        for variant in variants:
            make_guide(variant)
            if names_plugin(variant.method):
                load_method(variant.method)

    plan = _plan(_load(names), args.runs or RUNS, variants)
    plan += _plan(suites + _generate(args), args.runs or 1, variants)
    with showing_progress(len(plan)) as on_run:
        runs = run_jobs(
            [job for _, job in plan],
            processes=args.jobs,
            scheduler=args.scheduler,
            folder=Path(args.out, "records"),
            clock=args.clock,
            on_run=on_run,
            time_limit=args.time_limit or (SUITE_TIME_LIMIT_S if args.suite else None),
            fresh=args.fresh,
        )

    _report([Entry(group, job, result) for (group, job), result in zip(plan, runs)], args.clock, args.out)
    return NOT_DONE if any(result.status in (INVALID, CRASHED) for result in runs) else 0


def _report(entries: Sequence[Entry], clock: str, folder: str) -> None:
    """Write each of `_OUTPUTS`, and print the tables."""
    from namo_sim.bench.chart import draw_chart
    from namo_sim.pictures.map_figure import image_of

    groups = summarize(entries)
    tables, chart = text_tables(groups), draw_chart(groups, clock)
    contents: Dict[str, Union[str, bytes]] = {
        "summary.csv": summary_csv(groups, clock),
        "runs.csv": runs_csv(entries),
        "pairs.csv": pairs_csv(groups),
        "summary.md": markdown(tables, caption(clock)),
        "summary.tex": latex(tables, caption(clock)),
        "chart.png": image_of(chart, "png"),
        "chart.pdf": image_of(chart, "pdf"),
    }
    for name in _OUTPUTS:
        write_whole(Path(folder, name), contents[name])
    print_tables(tables, caption(clock), Console(width=None if sys.stdout.isatty() else 200))
    print(f"wrote {', '.join(_OUTPUTS)} to {folder}")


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
