"""Count the goals that pushing and hauling reach, and check each run with the reference checker.

Run: python -m benchmarks.push_and_haul [HOUSES [PART ...]], where a part is one of PARTS.
"""

import re
import sys
import tempfile
import time
from pathlib import Path

import yaml

from namo_core.kernels.warmup import warm_up
from namo_sim import Settings, load_scenario, solve, to_record
from namo_sim.faults import Faults
from namo_sim.generate import generate_house
from support import SHARED, reference_checker

FIRST_HOUSE = 1000
"""The methods were not tuned on any house from this seed on."""
PARTS = ("small", "cartons", "push", "haul", "occluded", "faults")
CHECKER = reference_checker()


def run(content, seed=0, faults=None):
    """Solve a scenario. Return the record, whether it is valid, and the processor seconds."""
    with tempfile.TemporaryDirectory() as folder:
        path, settings = Path(folder, "scenario.yaml"), Settings(seed=seed)
        path.write_text(yaml.safe_dump(content))
        scenario, start = load_scenario(path), time.process_time()
        record = to_record(scenario, settings, solve(scenario, settings, faults=faults))
        seconds = time.process_time() - start
        try:
            CHECKER.check(path, record)
        except CHECKER.Invalid as error:
            print(f"{scenario.name} is not valid: {error}", flush=True)
            return record, False, seconds
    return record, True, seconds


def read(path, skills=None):
    content = yaml.safe_load(path.read_text())
    if "map" in content:
        content["map"] = str(path.parent / content["map"])
    if skills:
        set_skills(content["robot"], skills)
    return content


def set_skills(section, skills):
    """Replace the skills of a robot or a class. The reference scenarios list them under the earlier key `ways`."""
    section.pop("ways", None)
    section["skills"] = skills


def small():
    for path in sorted((SHARED / "scenarios" / "ways").glob("*.yaml")):
        if path.name.startswith(("push_", "stuck_", "haul_", "sofa")):
            content = read(path)
            record, valid, seconds = run(content)
            figures = f"{record['relocations']} relocations (h_min {content.get('h_min')}), {seconds:.1f} s"
            print(f"{path.stem}: {record['outcome']}, valid {valid}, {figures}. {record['reason']}")


def cartons():
    for skill in ("push", "haul"):
        for path in sorted(SHARED.glob("*/*/cartons_*.yaml")):
            record, valid, seconds = run(read(path, [skill]))
            enough = re.search(r"(\d+) pushes", path.read_text())[1]
            figures = f"{record['relocations']} relocations ({enough} suffice), {seconds:.1f} s"
            print(f"{path.stem}, {skill}: {record['outcome']}, valid {valid}, {figures}", flush=True)


def houses(part, count):
    reached = valid = moved = proven = 0
    for seed in range(FIRST_HOUSE, FIRST_HOUSE + count):
        content = generate_house(seed, skills="haul" if part == "haul" else "push")
        content["sensor"]["objects_occlude"] = part == "occluded"
        record, is_valid, _ = run(content, seed, Faults(robot=True) if part == "faults" else None)
        valid += is_valid
        if record["outcome"] == "reached":
            reached, moved, proven = reached + 1, moved + record["relocations"], proven + content["h_min"]
        else:
            print(f"{part}, house {seed}: {record['reason']}", flush=True)
    print(
        f"{part}: {reached} of {count} reached, {valid} valid, {moved / proven:.2f} times h_min", flush=True
    )


if __name__ == "__main__":
    warm_up()
    for name in sys.argv[2:] or PARTS:
        if name == "small":
            small()
        elif name == "cartons":
            cartons()
        else:
            houses(name, int(sys.argv[1]) if sys.argv[1:] else 200)
