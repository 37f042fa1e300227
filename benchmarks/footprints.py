"""Compare a robot that has a footprint with round ones: in generated houses, and for planning time on office floors.

Run: python -m benchmarks.footprints [HOUSES [PART ...]], where a part is `floors` or a skill.
"""

import sys
import time

import numpy as np

from benchmarks.push_and_haul import FIRST_HOUSE, read, run
from namo_core.values.grasp import BUILT_IN_SKILLS
from namo_core.values.snapshot import Robot
from namo_sim import load_scenario, parse_scenario, solve
from namo_sim.generate import generate_house
from namo_sim.speed.timing import unit_s
from support import SHARED

JACKAL = [[0.254, 0.215], [-0.254, 0.215], [-0.254, -0.215], [0.254, -0.215]]
REPEATS = 3


def with_shape(content, **shape):
    """Return a scenario whose robot has another `radius` or `footprint`."""
    robot = {key: value for key, value in content["robot"].items() if key not in ("radius", "footprint")}
    return {**content, "robot": {**robot, **shape}}


def houses(skill, count):
    """Print the totals of a Jackal, and of the disc round it."""
    totals = {"the outline": np.zeros(5), "the outer disc": np.zeros(5)}
    for seed in range(FIRST_HOUSE, FIRST_HOUSE + count):
        house = generate_house(seed, skills=skill, footprint=JACKAL)
        for total, content in zip(
            totals.values(), (house, with_shape(house, radius=Robot(footprint=JACKAL).radius))
        ):
            record, is_valid, _ = run(content, seed)
            is_reached = record["outcome"] == "reached"
            if not is_reached:
                print(f"{house['name']}, {list(content['robot'])[-1]}: {record['reason']}", flush=True)
            total += is_reached, is_valid, record["relocations"], record["distance_m"], record["planning_s"]
    for name, (reached, valid, relocations, metres, seconds) in totals.items():
        print(
            f"{skill}, {name}: {reached:.0f} of {count} reached, {valid:.0f} valid, {relocations:.0f} relocations, "
            f"{metres:.0f} m, {seconds:.1f} s of planning",
            flush=True,
        )


def planning_times(content):
    """Return the planning time of a whole run and of its slowest decision, in units, and the run's relocations."""
    unit, result = unit_s(), solve(parse_scenario(content), clock=time.thread_time)
    assert result.outcome.value == "reached", result.reason
    return result.planning_s / unit, result.slowest_decision_s / unit, result.relocations


def floors():
    """Print the planning times of the robots in `rooms_*`, and of a Jackal among cartons, beside their inner discs'."""
    folder = SHARED / "data" / "floors"
    rooms = list(map(read, sorted(folder.glob("rooms_*.yaml"))))
    cartons = [with_shape(read(path), footprint=JACKAL) for path in sorted(folder.glob("cartons_*.yaml"))]
    for content in rooms + cartons:
        disc = with_shape(content, radius=Robot(footprint=content["robot"]["footprint"]).inner_radius)
        runs = [(planning_times(content), planning_times(disc)) for _ in range(REPEATS)]
        (whole, slowest, relocations), (of_disc, _, disc_relocations) = np.median(runs, axis=0)
        print(
            f"{content['name']}: {whole / of_disc:.2f} times the inner disc's, "
            f"the slowest decision {slowest:.2f} units, {relocations:.0f} relocations against {disc_relocations:.0f}",
            flush=True,
        )


def main(count=100, *parts):
    solve(load_scenario("long_robot"))  # This loads the kernels.
    for part in parts or ("floors", *BUILT_IN_SKILLS):
        if part == "floors":
            floors()
        else:
            houses(part, int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
