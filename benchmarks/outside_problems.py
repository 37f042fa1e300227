"""Run problems that other people's programs have made: MazeNamo's mazes, and floors of the reference generator.

Run: python -m benchmarks.outside_problems [SEEDS [PART ...]]

A part is `mazes`, `floors`, `skills` or `houses`.
The last two give the floors, and our own generated houses, one more skill.
"""

import re
import sys
import warnings
from collections import Counter
from copy import deepcopy

from benchmarks.push_and_haul import FIRST_HOUSE, read, run, set_skills
from namo_core.kernels.warmup import warm_up
from namo_core.values.grasp import BUILT_IN_SKILLS
from namo_sim.generate import generate_house
from namo_sim.speed.timing import unit_s
from support import SHARED, reference_tool

FORMS = {"as it is": {}, "turned and mirrored": {"turn": 37.0, "mirror": True}, "all known": {"knows": "all"}}
HOUSES = {"plain": {}, "hard": {"hard": True}, "pushed": {"skills": "push"}, "hauled": {"skills": "haul"}}


def mazes():
    totals, slowest = Counter(), 0.0
    for path in sorted((SHARED / "data" / "mazenamo").glob("*.yaml")):
        unit, (record, is_valid, seconds) = unit_s(), run(read(path))
        on_grid = int(re.search(r"(\d+) relocations suffice", path.read_text())[1])
        is_solved = is_valid and record["outcome"] == "reached"
        totals.update(mazes=1, solved=is_solved, relocations=record["relocations"], on_grid=on_grid)
        slowest = max(slowest, seconds / unit)
    print(f"{dict(totals)}; the slowest run took {slowest:.0f} units", flush=True)


def outcome_of(content):
    record, is_valid, _ = run(content)
    return record["outcome"] if is_valid else "invalid"


def floors(seeds):
    """Count the outcomes on those floors of which at least one form is reached. The others may have no solution."""
    generator, totals = reference_tool("odd_floors"), Counter()
    for seed in range(seeds):
        outcomes = {name: outcome_of(generator.make(seed, **form)) for name, form in FORMS.items()}
        if "reached" in outcomes.values():
            totals.update(outcomes.values())
            if set(outcomes.values()) != {"reached"}:
                print(f"floor {seed}: {outcomes}", flush=True)
    print(dict(totals), flush=True)


def with_one_more_skill(problems):
    """Count the problems that are reached, and are then lost when the robot and every object have one more skill."""
    totals = Counter()
    for name, content in problems:
        if outcome_of(content) != "reached":
            continue
        for skill in BUILT_IN_SKILLS:
            more = deepcopy(content)
            more.pop("h_min", None)  # It is proven only for the skills that the problem had.
            sections = (more["robot"], *more.get("classes", {}).values())
            before = [skills_of(section, more["robot"]) for section in sections]
            if all(skill in skills for skills in before):
                continue
            for section, skills in zip(sections, before):
                set_skills(section, list(dict.fromkeys((*skills, skill))))
            outcome = outcome_of(more)
            totals[outcome] += 1
            if outcome != "reached":
                print(f"{name} with {skill}: {outcome}", flush=True)
    print(dict(totals), flush=True)


def skills_of(section, robot):
    default = BUILT_IN_SKILLS if section is robot else ["lift"]
    return section.get("skills", section.get("ways", default))


def skills(seeds):
    generator = reference_tool("odd_floors")
    with_one_more_skill((f"floor {seed}", generator.make(seed)) for seed in range(seeds))


def houses(seeds):
    for kind, options in HOUSES.items():
        print(kind, end=": ")
        with_one_more_skill(
            (f"house {seed}", generate_house(seed, **options))
            for seed in range(FIRST_HOUSE, FIRST_HOUSE + seeds)
        )


def main(seeds=200, *parts):
    warnings.simplefilter("ignore", UserWarning)  # Many of the objects are large for lifting.
    warm_up()
    for part in parts or ("mazes", "floors", "skills", "houses"):
        if part == "mazes":
            mazes()
        else:
            {"floors": floors, "skills": skills, "houses": houses}[part](int(seeds))


if __name__ == "__main__":
    main(*sys.argv[1:])
