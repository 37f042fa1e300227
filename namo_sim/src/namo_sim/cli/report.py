"""Show the goals, the relocations and the operator's actions in an audit log. Exit status: 0, or 2 for bad input."""

from __future__ import annotations

import argparse
import sys
from datetime import date
from pathlib import Path
from typing import Sequence

from rich.console import Console

from namo_core.errors import InputError
from namo_core.values.geometry import Outline
from namo_decision.audit.history import History, history_of
from namo_decision.audit.reader import read_log
from namo_sim.cli.options import check_outputs
from namo_sim.files import load_scenario, write_whole
from namo_sim.files.output import suffix_of
from namo_sim.files.ros_map import read_map
from namo_sim.pictures import PLOT_SUFFIXES
from namo_sim.report.tables import period_text, print_history


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", metavar="LOG", help="an audit log; its rotated files are read too")
    parser.add_argument("--day", type=_day, metavar="YYYY-MM-DD", help="show one day only, or `today`")
    parser.add_argument(
        "--plot", metavar="moved.png", help="draw what was moved where, as " + ", ".join(PLOT_SUFFIXES)
    )
    background = parser.add_mutually_exclusive_group()
    background.add_argument("--map", metavar="map.yaml", help="draw it over a map_server map")
    background.add_argument("--scenario", metavar="SCENARIO", help="draw it over a scenario's walls")


def run(args: argparse.Namespace) -> int:
    check_outputs({"--plot": args.plot}, args.log)
    if args.plot is None and (args.map or args.scenario):
        raise InputError("--map and --scenario choose the background of the picture; add --plot moved.png")
    suffix = args.plot and suffix_of(args.plot, PLOT_SUFFIXES)
    walls, history = _walls(args), _history(args)
    print_history(history, Console(width=None if sys.stdout.isatty() else 200))
    if args.plot:
        from namo_sim.report.picture import draw_relocations

        write_whole(args.plot, draw_relocations(history, walls, suffix[1:]))
        print(f"\nwrote {args.plot}")
    return 0


def _day(text: str) -> date:
    try:
        return date.today() if text == "today" else date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"must be a date such as 2025-03-04, or today, not {text!r}"
        ) from None


def _history(args: argparse.Namespace) -> History:
    whole = history_of(read_log(Path(args.log)))
    history = whole.on(args.day) if args.day else whole
    if not history.times:
        raise InputError(f"--day: {args.log} has nothing on {args.day}; it covers {period_text(whole)}")
    return history


def _walls(args: argparse.Namespace) -> Sequence[Outline]:
    if args.map:
        return read_map(Path(args.map))[1]
    return [item.outline for item in load_scenario(args.scenario).fixed] if args.scenario else ()
