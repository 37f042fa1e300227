"""Send one robot to many goals in a row, and see whether its memory or its time for a goal grows.

Run: python -m benchmarks.long_day [GOALS [FAULTS]], where FAULTS is as for `namo run --faults`.

The floor is that of the scenario `day`. Each tenth of the goals repeats the same errands, so that the tenths can be
compared, but every place is shifted by a few centimetres, so that no cache is hit for ever.
"""

import gc
import random
import resource
import sys
import time
from pathlib import Path
from typing import NamedTuple

from namo_core.kernels.warmup import warm_up
from namo_core.values.geometry import Point, Pose
from namo_core.values.snapshot import Goal
from namo_sim import Outcome, load_scenario
from namo_sim.faults import parse_faults
from namo_sim.runner import Simulation
from namo_sim.scenario import Change, DayGoal

GOALS_BY_ROOM = (((1, 0.8), (2, 4), (1, 2.5)), ((7, 4), (7, 2.5), (6.5, 1)))
DOORWAY = (4, 1.5)
PLACES = (DOORWAY, DOORWAY, (0.6, 4.4), (3.2, 3), (7.4, 0.5), (6, 4.5), None)
"""Where people put an object. With None, they take it away."""
SHIFT_M = 0.03


class Tenth(NamedTuple):
    """The processor time for a goal in one tenth of the day, and the memory at its end."""

    reached: int
    relocations: int
    seconds_per_goal: float
    resident_mb: float
    python_blocks: int


def errands(scenario, count, shifts):
    """Yield goals in the two rooms in turn, each after one change. Only what `shifts` draws differs between calls."""
    choices = random.Random(0)

    def shifted(place):
        return [number + shifts.uniform(-SHIFT_M, SHIFT_M) for number in place]

    for index in range(count):
        center = choices.choice(GOALS_BY_ROOM[(index + 1) % 2])
        item, place = choices.choice(scenario.objects), choices.choice(PLACES)
        change = Change(item, None if place is None else Pose(*shifted(place)))
        yield DayGoal(Goal(Point(*shifted(center))), (change,))


def run_tenth(simulation, goals):
    count = reached = relocations = 0
    started = time.process_time()
    for goal in goals:
        result = simulation.visit(goal).result
        count, relocations = count + 1, relocations + result.relocations
        if result.outcome is Outcome.REACHED:
            reached += 1
        else:
            print(f"  not reached: {result.reason}", flush=True)
    seconds = time.process_time() - started
    gc.collect()
    resident_pages = int(Path("/proc/self/statm").read_text().split()[1])
    resident_mb = resident_pages * resource.getpagesize() / 2**20
    return Tenth(reached, relocations, seconds / count, resident_mb, sys.getallocatedblocks())


def main(goals="1000", faults=None):
    warm_up()
    scenario, shifts, count = load_scenario("day"), random.Random(1), max(int(goals) // 10, 1)
    simulation, tenths = Simulation(scenario, faults=faults and parse_faults(faults)), []
    for number in range(1, 11):
        tenth = run_tenth(simulation, errands(scenario, count, shifts))
        tenths.append(tenth)
        print(
            f"tenth {number}: {tenth.reached} of {count} reached, {tenth.relocations} relocations, "
            f"{tenth.seconds_per_goal:.3f} s a goal, {tenth.resident_mb:.1f} MB, {tenth.python_blocks:,} Python blocks",
            flush=True,
        )
    # The first tenth also loads the kernels and the modules that a relocation needs.
    early, last = tenths[1], tenths[-1]
    print(
        f"the last tenth over the second: time for a goal {last.seconds_per_goal / early.seconds_per_goal:.2f}, "
        f"resident memory {last.resident_mb / early.resident_mb:.3f}, "
        f"Python blocks {last.python_blocks / early.python_blocks:.3f}"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
