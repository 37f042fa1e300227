"""Generates random houses from a seed, each with a proven `h_min`: the fewest relocations that reach its goal."""

from __future__ import annotations

import warnings
from typing import Any, Dict, Iterable, List, Sequence, Tuple

from namo_core.configuration.footprint import read_footprint
from namo_core.configuration.text_file import InputWarning
from namo_core.errors import InputError
from namo_core.values.geometry import Outline, Pose, rectangle
from namo_core.values.grasp import BUILT_IN_SKILLS, HAUL, LIFT, PUSH
from namo_core.values.objects import ObjectClass
from namo_sim.compat import accepting_ways
from namo_sim.files import parse_scenario
from namo_sim.generate.hard import draw_hard_house
from namo_sim.generate.haul_houses import HAUL_HOUSE
from namo_sim.generate.house import draw_house
from namo_sim.generate.push_houses import PUSH_HOUSE
from namo_sim.generate.shapes import BOX, HEIGHT, ROBOT_RADIUS, WIDTH
from namo_sim.generate.sliding import RADIUS, draw_sliding_house
from namo_sim.generate.store_room import CRATE
from namo_sim.scenario import Scenario

__all__ = ["generate_house"]

_HOUSE_KINDS = {PUSH: ("cartons", PUSH_HOUSE), HAUL: ("loads", HAUL_HOUSE)}


@accepting_ways
def generate_house(
    seed: int, *, skills: str = LIFT, hard: bool = False, footprint: Any = None
) -> Dict[str, Any]:
    """Return the house of a seed, as the mapping that a scenario file holds.

    `skills` names the one skill that the robot has. A `hard` house has chains of boxes, a start with too little
    floor to put things down, and doorways that lead nowhere.

    With a `footprint`, in any form that a scenario takes, the same house has a robot with that outline. It then has no
    `h_min`, which is proven only for the round robot.
    """
    if isinstance(seed, bool) or not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: {seed!r} is not a whole number of at least 0")
    if skills not in BUILT_IN_SKILLS:
        raise InputError(f"skills: {skills!r} is not one of {', '.join(BUILT_IN_SKILLS)}")
    if hard and skills != LIFT:
        raise InputError(f"hard: such houses are for the skill {LIFT}, not {skills}")
    if footprint is None:
        return _house_for_a_disc(seed, skills, hard)
    outline = read_footprint(footprint)
    return _with_footprint(_house_for_a_disc(seed, skills, hard), outline)


def generated_scenario(seed: int, skills: str = LIFT, hard: bool = False, footprint: Any = None) -> Scenario:
    """Return a generated house as a `Scenario`. The warning that a hard house's crate is large is suppressed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        return parse_scenario(generate_house(seed, skills=skills, hard=hard, footprint=footprint))


def _house_for_a_disc(seed: int, skills: str, hard: bool) -> Dict[str, Any]:
    lifting_robot = {"radius": ROBOT_RADIUS, "speed": 0.1}
    if hard:
        hard_house = draw_hard_house(seed)
        objects = [(pose, BOX) for pose in hard_house.boxes]
        if hard_house.store.crate:
            objects.append((hard_house.store.crate, CRATE))
        return _scenario(f"hard_{seed}", hard_house, lifting_robot, objects)
    if skills == LIFT:
        house = draw_house(seed)
        return _scenario(f"house_{seed}", house, lifting_robot, [(pose, BOX) for pose in house.boxes])
    name, house_kind = _HOUSE_KINDS[skills]
    sliding = draw_sliding_house(seed, house_kind)
    robot = {"radius": RADIUS, "speed": 0.2, "skills": [skills]}
    return _scenario(f"{name}_{seed}", sliding, robot, sliding.objects)


def _with_footprint(house: Dict[str, Any], outline: Outline) -> Dict[str, Any]:
    robot = {key: value for key, value in house["robot"].items() if key != "radius"}
    robot["footprint"] = [list(corner) for corner in outline]
    return {key: value for key, value in {**house, "robot": robot}.items() if key != "h_min"}


def _scenario(
    name: str, house: Any, robot: Dict[str, Any], objects: Sequence[Tuple[Pose, ObjectClass]]
) -> Dict[str, Any]:
    """Return a house as the mapping of a scenario file."""
    fixed = [("wall", wall) for wall in house.walls] + list(house.furniture)
    return {
        "format": "namo-scenario/1",
        "name": name,
        "size": [WIDTH, HEIGHT],
        "resolution": 0.02,
        "robot": {"start": _rounded(house.start), **robot},
        "sensor": {"range": 3.5},
        "goal": {"center": _rounded(house.goal), "radius": 0.25},
        "h_min": len(house.witness),
        "classes": {kind.name: _class(kind) for _, kind in objects},
        "fixed": [{"class": label, "rect": _rounded(rect)} for label, rect in fixed],
        "objects": [
            {"id": f"{kind.name[0]}{number:02}", "class": kind.name, "pose": _rounded(pose)}
            for number, (pose, kind) in enumerate(objects, 1)
        ],
    }


def _class(kind: ObjectClass) -> Dict[str, Any]:
    """Return an object class as the mapping of a scenario file."""
    size = [2 * side for side in kind.outline[2]]
    keys: Dict[str, Any] = (
        {"size": _rounded(size)}
        if kind.outline == rectangle(*size)
        else {"polygon": list(map(_rounded, kind.outline))}
    )
    if kind.grasps:
        keys["grasps"] = list(map(_rounded, kind.grasps))
    if kind.skills != (LIFT,):
        keys.update(skills=list(kind.skills), height=kind.height, mass=kind.mass)
    return keys


def _rounded(values: Iterable[float]) -> List[float]:
    return [round(value, 4) for value in values]
