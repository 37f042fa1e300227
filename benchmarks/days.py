"""Run scenarios that have `goals`, with and without a robot's errors, and check each record with the reference checker.

Run: python -m benchmarks.days [--faults none|robot] [--seed N] [--aisle M] [SCENARIO ...]
The default is the office floors. Narrowed passages are always counted against the default aisle.
"""

import argparse
import re
import time

from benchmarks._narrowed_passages import narrowed_passages
from namo_core.kernels.warmup import warm_up
from namo_sim import Outcome, Settings, load_scenario, solve, to_record
from namo_sim.day import goal_line
from namo_sim.faults import Faults
from namo_sim.files import find_scenario
from support import SHARED, reference_checker

FAULTS = {"none": None, "robot": Faults(robot=True)}
COLUMNS = (
    "day",
    "faults",
    "goals",
    "reached",
    "valid",
    "relocations",
    "suffice",
    "narrowing",
    "metres",
    "processor s",
)
CHECKER = reference_checker()


def measure(path, faults, settings):
    """Run one day. Return its row of the table, and a line for each thing that went wrong."""
    scenario, started = load_scenario(path), time.process_time()
    if not scenario.goals:
        raise SystemExit(f"{path}: has a single goal, not goals")
    day = solve(scenario, settings, faults=FAULTS[faults])
    seconds = time.process_time() - started
    missed = [
        goal_line(index, scenario, run.result)
        for index, run in enumerate(day.runs)
        if run.result.outcome is not Outcome.REACHED
    ]
    invalid = []
    try:
        CHECKER.check(path, to_record(scenario, settings, day))
    except CHECKER.Invalid as fault:
        invalid.append(f"invalid, counting the goals from 0: {fault}")
    suffice = re.search(r"(\d+) relocations", path.read_text().partition("\n")[0])
    narrowed = narrowed_passages(scenario, day, Settings.aisle)
    row = (
        scenario.name,
        faults,
        len(day.runs),
        len(day.runs) - len(missed),
        "no" if invalid else "yes",
        day.relocations,
        suffice[1] if suffice else "",
        f"{sum(narrowed)} of {len(narrowed)}",
        f"{day.distance_m:.0f}",
        f"{seconds:.0f}",
    )
    return row, [f"{scenario.name}, faults {faults}: {line}" for line in missed + invalid]


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=find_scenario)
    parser.add_argument("--faults", choices=FAULTS, help="only this one of the two")
    parser.add_argument("--seed", type=int, default=Settings().seed)
    parser.add_argument("--aisle", type=float, default=Settings.aisle)
    args = parser.parse_args()
    warm_up()
    print_row(COLUMNS)
    print_row(["---"] * len(COLUMNS))
    notes = []
    for faults in [args.faults] if args.faults else FAULTS:
        for path in args.scenarios or sorted((SHARED / "data" / "floors").glob("day_*.yaml")):
            row, wrong = measure(path, faults, Settings(seed=args.seed, aisle=args.aisle))
            print_row(row)
            notes += wrong
    print(*notes, sep="\n")


if __name__ == "__main__":
    main()
