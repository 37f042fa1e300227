"""Check that a scenario is well formed, and that a run in it is valid. Exit status: 0 yes, 1 the run is
not valid, 2 bad input."""

from __future__ import annotations

import argparse

from namo_core.errors import InvalidRun
from namo_sim.cli.options import SCENARIO_HELP, check_outputs
from namo_sim.files import find_scenario, load_scenario
from namo_sim.pictures import PLOT_SUFFIXES, plot_scenario
from namo_sim.records.run_record import read_record
from namo_sim.records.validation import validate_run


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO", help=SCENARIO_HELP)
    parser.add_argument("record", metavar="RUN", nargs="?", help="a run record to replay")
    parser.add_argument(
        "--plot",
        metavar="scenario.png",
        nargs="?",
        const="scenario.png",
        help="draw the scenario with its coordinates, as " + ", ".join(PLOT_SUFFIXES),
    )


def run(args: argparse.Namespace) -> int:
    check_outputs({"--plot": args.plot}, find_scenario(args.scenario))
    scenario = load_scenario(args.scenario)
    if args.plot:
        plot_scenario(scenario, args.plot)
        print(f"wrote {args.plot}")
    if args.record is None:
        grid = scenario.grid
        optional = {"goals": scenario.goals, **scenario.zones._asdict()}
        print(
            f"{scenario.name}: well formed; {grid.cols} x {grid.rows} cells of {grid.resolution:g} m, "
            f"fixed obstacles: {len(scenario.fixed)}, objects: {len(scenario.objects)}"
            + "".join(f", {key}: {len(entries)}" for key, entries in optional.items() if entries)
        )
        return 0
    record = read_record(args.record)
    try:
        relocations, metres = validate_run(scenario, record)
    except InvalidRun as fault:
        other = record.get("scenario", scenario.name)
        hint = f" (it is a record of {other!r}, not of {scenario.name!r})" if other != scenario.name else ""
        raise InvalidRun(f"{args.record}: invalid: {fault}{hint}") from None
    print(f"{args.record}: valid; {record['outcome']}, relocations: {relocations}, {metres:.1f} m")
    return 0
