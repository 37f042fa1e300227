"""Compare runs under `--faults robot` with runs without noise, on the four cases and on generated houses.

Run: python -m benchmarks.sensor_noise [FIRST_SEED [HOUSES]]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml

from namo_core.configuration.settings import Settings
from namo_core.values.ports import Ports
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim import load_scenario, solve, to_record
from namo_sim.faults import Faults
from namo_sim.files import find_scenario
from namo_sim.generate import generate_house
from namo_sim.robot import EmbeddedRobot
from namo_sim.robot.sensor_noise import SensorNoise
from namo_sim.world.true_world import TrueWorld
from support import reference_checker


def compare(path, seed):
    """Run one scenario with noise and without.

    Return whether the noisy run reached the goal and is valid, the steps that the true world refused, and the
    relocations and metres of both runs.
    """
    scenario, settings, checker = load_scenario(path), Settings(seed=seed), reference_checker()
    world = TrueWorld(scenario)
    perception = SensorNoise(world, Faults(robot=True), seed)
    robot = EmbeddedRobot(world, perception)
    noisy = run_task(perception.task, Ports(robot, make_planner(settings), robot), settings)
    noisy, clean, fault = perception.true_result(noisy), solve(scenario, settings), ""
    try:
        checker.check(path, to_record(scenario, settings, noisy))
    except checker.Invalid as error:
        fault = str(error)
    figures = (
        perception.base.refusals,
        noisy.relocations,
        clean.relocations,
        noisy.distance_m,
        clean.distance_m,
    )
    print(scenario.name, seed, *np.round(figures, 1), noisy.reason, fault, file=sys.stderr, flush=True)
    return noisy.outcome.value == "reached", not fault, *figures


def report(name, runs):
    reached, valid, refusals, moved, moved_clean, metres, metres_clean = np.sum(runs, axis=0)
    print(
        f"{name}: {reached:.0f} of {len(runs)} reached, {valid:.0f} valid, {refusals:.0f} steps refused; "
        f"{moved / moved_clean:.2f} times the relocations, {metres / metres_clean:.2f} times the distance"
    )


def main(first=0, houses=100):
    report(
        "cases", [compare(find_scenario(f"case{n}"), first + seed) for n in (1, 2, 3, 4) for seed in range(3)]
    )
    with tempfile.TemporaryDirectory() as folder:
        runs, path = [], Path(folder, "house.yaml")
        for seed in range(first, first + houses):
            path.write_text(yaml.safe_dump(generate_house(seed)))
            runs.append(compare(path, seed))
    report("houses", runs)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
