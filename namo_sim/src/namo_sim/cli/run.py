"""Solve a scenario in the embedded simulator. Exit status: 0 reached, 1 not reached, 2 bad input."""

from __future__ import annotations

import argparse
import sys
from contextlib import contextmanager
from typing import Iterator, Optional

from namo_core.configuration.text_file import blaming
from namo_core.values.cause import Cause
from namo_core.values.result import Mode, Outcome, Progress, RunResult
from namo_sim.cli import NOT_DONE
from namo_sim.cli.interrupts import REASON, Interrupts
from namo_sim.cli.options import SCENARIO_HELP, add_settings, check_outputs, settings_from
from namo_sim.day import day_result, goal_line, not_begun
from namo_sim.faults import parse_faults
from namo_sim.files import find_scenario, load_scenario
from namo_sim.files.output import suffix_of
from namo_sim.pictures import PLOT_SUFFIXES, DecisionHistory, animate_run, plot_run
from namo_sim.records.run_record import Record, to_record, write_record
from namo_sim.wording import counted

_MOST_IDS_SHOWN = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=SCENARIO_HELP)
    parser.add_argument("--out", metavar="run.json", help="write the run record")
    parser.add_argument("--plot", metavar="run.png", help="draw the run, as " + ", ".join(PLOT_SUFFIXES))
    parser.add_argument("--animate", metavar="run.gif", help="draw the run as an animation")
    parser.add_argument("--audit", metavar="LOG", help="append to an audit log, for `namo report`")
    parser.add_argument(
        "--faults",
        metavar="TEXT",
        help="errors of perception and pose: robot, hydra, or as in noise=0.03,late=5",
    )
    parser.add_argument("-v", "--verbose", action="store_true", help="say why the mode changes, each time")
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    settings = settings_from(args)
    with blaming("--faults"):
        faults = None if args.faults is None else parse_faults(args.faults)
    for path, suffixes in ((args.plot, PLOT_SUFFIXES), (args.animate, (".gif",))):
        if path is not None:
            suffix_of(path, suffixes)
    outputs = {"--out": args.out, "--plot": args.plot, "--animate": args.animate, "--audit": args.audit}
    check_outputs(outputs, find_scenario(args.scenario))
    history, interrupts = DecisionHistory(), Interrupts()
    last: Optional[Progress] = None

    def on_progress(progress: Progress) -> None:
        nonlocal last
        if args.verbose and (last is None or last.mode is not progress.mode or progress.mode is Mode.FAIL):
            print(f"{progress.distance_m:6.1f} m  {progress.mode.value}: {progress.reason}", file=sys.stderr)
        last = progress
        if args.animate:
            history.add(progress)
        interrupts.check()

    def on_goal_ended(index: int, run: RunResult) -> None:
        history.end_goal()
        print(goal_line(index, scenario, run), flush=True)

    with interrupts:
        scenario = load_scenario(args.scenario)
        try:
            with _without_blas():
                from namo_sim.runner import solve

            result = solve(
                scenario,
                settings,
                on_progress=on_progress,
                faults=faults,
                on_goal_ended=on_goal_ended,
                audit=args.audit,
            )
        except Exception:
            # Interrupted before the first decision. The compiler may have wrapped Cancelled in its own error.
            if not interrupts.asked or last is not None:
                raise
            result = not_begun(Outcome.CANCELLED, Cause.CANCELLED, REASON)
            if scenario.goals:
                result = day_result(scenario, (), result)

    record = to_record(scenario, settings, result, **({"faults": args.faults} if args.faults else {}))
    if args.out:
        write_record(args.out, record)
    print(_summary(record), flush=True)
    if args.plot:
        plot_run(scenario, result, last.snapshot if last else None, args.plot)
    if args.animate:
        animate_run(scenario, result, history, args.animate)
    if any(outputs.values()):
        print("  wrote " + ", ".join(filter(None, outputs.values())))
    return 0 if result.outcome is Outcome.REACHED else NOT_DONE


@contextmanager
def _without_blas() -> Iterator[None]:
    """Hide scipy's BLAS while numba is imported. To look for it, numba would load scipy.linalg, which is slow."""
    name = "scipy.linalg.cython_blas"
    if name in sys.modules:
        yield
        return
    sys.modules[name] = None  # type: ignore[assignment]  # Python's mark for a module that is not there.
    try:
        yield
    finally:
        del sys.modules[name]


def _summary(record: Record) -> str:
    """Return the lines that `namo run` prints: the outcome, why the run failed, and its totals."""
    lines = ["{scenario}: {outcome} (method {method}, guide {guide}, seed {seed})".format(**record)]
    if record["reason"]:
        lines.append(f"  {record['reason']}")
    if record["cause"] != Cause.NONE.value:
        lines.append(f"  cause: {record['cause']}")
    actions = [action for each in record.get("runs", [record]) for action in each["actions"]]
    moved = [action["object"] for action in actions if action["type"] != "move"]
    shown = moved if len(moved) <= _MOST_IDS_SHOWN else [*moved[:_MOST_IDS_SHOWN], "..."]
    ids = f" ({', '.join(shown)})" if moved else ""
    lines.append(f"  {counted(len(moved), 'relocation')}{ids}, {record['distance_m']:.1f} m")
    calls = f", {record['llm_calls']} LLM calls" if record["llm_calls"] else ""
    lines.append(f"  planning {record['planning_s']:.2f} s, execution {record['execution_s']:.0f} s{calls}")
    if record["invalid_plans"] or record["invalid_answers"]:
        lines.append(
            "  invalid plans: {invalid_plans}, invalid answers of the guide: {invalid_answers}".format(
                **record
            )
        )
    return "\n".join(lines)
