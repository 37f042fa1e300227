"""Measure the processor time of each skill on real office floors, in units of one Dijkstra search.

Run: python -m benchmarks.office_floors [REPEATS]
"""

import sys
import time
import warnings

import numpy as np

from benchmarks.push_and_haul import read, set_skills
from namo_core.kernels.warmup import warm_up
from namo_core.values.grasp import BUILT_IN_SKILLS
from namo_sim import load_scenario, parse_scenario, solve
from namo_sim.speed.timing import unit_s
from support import SHARED


def timed(scenario):
    """Return the time of a whole run with the simulator, and of its slowest decision, in units."""
    unit, started = unit_s(), time.thread_time()
    result = solve(scenario, clock=time.thread_time)
    assert result.outcome.value == "reached", result.reason
    return (time.thread_time() - started) / unit, result.slowest_decision_s / unit


def main(repeats=3):
    warnings.simplefilter("ignore", UserWarning)  # The cartons are large for lifting.
    warm_up()
    solve(load_scenario("push_door"))
    for skill in BUILT_IN_SKILLS:
        for path in sorted((SHARED / "data" / "floors").glob("cartons_*.yaml")):
            content = read(path, [skill])
            set_skills(content["classes"]["carton"], [skill])
            whole, slowest = np.median([timed(parse_scenario(content)) for _ in range(repeats)], axis=0)
            print(
                f"{path.stem}, {skill}: a whole run {whole:.1f}, the slowest decision {slowest:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
