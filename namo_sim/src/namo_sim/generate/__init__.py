"""Seeded random houses with joint and access dependencies and a proven `h_min`."""

from __future__ import annotations

from typing import Any, Dict, Iterable, List

from namo_core.errors import InputError
from namo_core.values.geometry import Pose
from namo_core.values.objects import LIFT, PUSH
from namo_sim.generate.cartons import RADIUS, SIDE, draw_carton_house
from namo_sim.generate.house import draw_house
from namo_sim.generate.shapes import BOX, BOX_SIZE, HEIGHT, ROBOT_RADIUS, WIDTH

__all__ = ["GENERATED_WAYS", "generate_house"]

GENERATED_WAYS = (LIFT, PUSH)


def generate_house(seed: int, ways: str = LIFT) -> Dict[str, Any]:
    """The house of this seed for a robot with one way to move things, as the mapping that a scenario file holds."""
    if isinstance(seed, bool) or not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: {seed!r} is not a whole number of at least 0")
    if ways not in GENERATED_WAYS:
        raise InputError(f"ways: {ways!r} is not one of {', '.join(GENERATED_WAYS)}")
    if ways == PUSH:
        cartons = draw_carton_house(seed)
        kind = {"size": [SIDE, SIDE], "ways": [PUSH], "height": 0.4, "mass": 1.0}
        robot = {"radius": RADIUS, "speed": 0.2, "ways": [PUSH]}
        return _scenario(f"cartons_{seed}", cartons, robot, "carton", kind, cartons.cartons)
    house = draw_house(seed)
    kind = {"size": _plain(BOX_SIZE), "grasps": [_plain(grasp) for grasp in BOX.grasps]}
    return _scenario(
        f"house_{seed}", house, {"radius": ROBOT_RADIUS, "speed": 0.1}, BOX.name, kind, house.boxes
    )


def _scenario(
    name: str, house: Any, robot: Dict[str, Any], label: str, kind: Dict[str, Any], poses: Iterable[Pose]
) -> Dict[str, Any]:
    fixed = [("wall", wall) for wall in house.walls] + list(house.furniture)
    return {
        "format": "namo-scenario/1",
        "name": name,
        "size": [WIDTH, HEIGHT],
        "resolution": 0.02,
        "robot": {"start": _plain(house.start), **robot},
        "sensor": {"range": 3.5},
        "goal": {"center": _plain(house.goal), "radius": 0.25},
        "h_min": len(house.witness),
        "classes": {label: kind},
        "fixed": [{"class": label, "rect": _plain(rect)} for label, rect in fixed],
        "objects": [
            {"id": f"{label[0]}{number:02}", "class": label, "pose": _plain(pose)}
            for number, pose in enumerate(poses, 1)
        ],
    }


def _plain(values: Iterable[float]) -> List[float]:
    return [round(value, 4) for value in values]
