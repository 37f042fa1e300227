"""Compare runs in houses where three people walk with runs in the same houses without people.

Run: python -m benchmarks.people [HOUSES [FIRST_SEED]]
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from namo_core.values.ports import Ports
from namo_decision.loop import run_task
from namo_planner.methods import make_planner
from namo_sim import Settings, parse_scenario, solve, to_record
from namo_sim.generate import generate_house
from namo_sim.generate.walkers import walkers
from namo_sim.robot import EmbeddedRobot
from namo_sim.world.true_world import TrueWorld
from support import reference_checker


def compare(seed, path, checker):
    """Run one house with people and without.

    Return whether the run with people reached the goal, is valid, and needed no more relocations; then the steps that
    the bumper refused, and the seconds with people and without.
    """
    content, settings = generate_house(seed), Settings(seed=seed)
    alone = solve(parse_scenario(content), settings)
    content["people"] = walkers(parse_scenario(content), 3, seed)
    path.write_text(yaml.safe_dump(content))
    scenario, fault = parse_scenario(content), ""
    robot = EmbeddedRobot(TrueWorld(scenario))
    result = run_task(scenario.task, Ports(robot, make_planner(settings), robot), settings)
    try:
        checker.check(path, to_record(scenario, settings, replace(result, trace=robot.world.trace)))
    except checker.Invalid as error:
        fault = str(error)
    figures = robot.world.bumps, robot.world.time, alone.distance_m / scenario.task.robot.speed
    print(
        seed, result.relocations, alone.relocations, *np.round(figures), result.reason, fault, file=sys.stderr
    )
    return result.outcome.value == "reached", not fault, result.relocations <= alone.relocations, *figures


def main(houses=100, first=1000):
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            compare(seed, Path(folder, "house.yaml"), reference_checker())
            for seed in range(first, first + houses)
        ]
    reached, valid, no_more, bumps, seconds, alone = np.sum(runs, axis=0)
    print(
        f"{reached:.0f} of {houses} reached, {valid:.0f} valid, {no_more:.0f} with no more relocations than alone"
    )
    print(f"{bumps:.0f} steps refused because of a person; {seconds / alone:.2f} times the time")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
