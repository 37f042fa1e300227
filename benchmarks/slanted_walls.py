"""Send a robot through doors that are turned against the map's axes, and check each record with the reference checker.

Run: python -m benchmarks.slanted_walls [SEEDS]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

import yaml

from namo_sim import Outcome, Settings, load_scenario, solve, to_record
from namo_sim.faults import Faults
from support import SHARED, reference_checker, slanted_door

WIDTHS = (0.76, 0.72, 0.68, 0.61, 0.5, 0.4)
SHIFTS = ((0, 0), (0.013, 0.031), (0.025, 0.025))
"""Where the door's middle lies within a cell, in metres."""
OUTCOMES = (Outcome.REACHED, Outcome.GAVE_UP, Outcome.INFEASIBLE)
CHECKER = reference_checker()


def outcome_of(path, seed=0, faults=None):
    """Return how a run ends. Raises the checker's error if its record is not valid."""
    scenario, settings = load_scenario(path), Settings(seed=seed)
    result = solve(scenario, settings, faults=faults)
    CHECKER.check(path, to_record(scenario, settings, result))
    return result.outcome


def door_outcomes(width, path):
    """Yield the outcome for a door at every 5 degrees and every shift. `path` is the file to write each scenario to."""
    for degrees in range(0, 360, 5):
        for shift in SHIFTS:
            path.write_text(yaml.safe_dump(slanted_door(width, degrees, shift)))
            yield outcome_of(path)


def print_row(name, outcomes):
    counts = Counter(outcomes)
    cells = (name, sum(counts.values()), *(counts[each] for each in OUTCOMES))
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main(seeds=100):
    print("| scenario | runs | `reached` | `gave_up` | `infeasible` |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for width in WIDTHS:
            print_row(f"a door of {width:.2f} m", door_outcomes(width, Path(folder) / "door.yaml"))
    faults = SHARED / "scenarios" / "faults"
    print_row("`slanted_corridor`", [outcome_of(faults / "slanted_corridor.yaml")])
    noisy = (outcome_of(faults / "wide_door.yaml", seed, Faults(robot=True)) for seed in range(seeds))
    print_row("`wide_door`, with `--faults robot`", noisy)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
