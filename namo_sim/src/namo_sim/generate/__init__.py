"""Seeded random houses with joint and access dependencies and a proven `h_min`."""

from __future__ import annotations

from typing import Any, Dict, Iterable, List

from namo_core.errors import InputError
from namo_sim.generate.house import draw_house
from namo_sim.generate.shapes import BOX, BOX_SIZE, HEIGHT, ROBOT_RADIUS, WIDTH

__all__ = ["generate_house"]


def generate_house(seed: int) -> Dict[str, Any]:
    """The house of this seed, as the plain mapping that a scenario file holds."""
    if isinstance(seed, bool) or not isinstance(seed, int) or seed < 0:
        raise InputError(f"seed: {seed!r} is not a whole number of at least 0")
    house = draw_house(seed)
    fixed = [("wall", wall) for wall in house.walls] + list(house.furniture)
    return {
        "format": "namo-scenario/1",
        "name": f"house_{seed}",
        "size": [WIDTH, HEIGHT],
        "resolution": 0.02,
        "robot": {"start": _plain(house.start), "radius": ROBOT_RADIUS, "speed": 0.1},
        "sensor": {"range": 3.5},
        "goal": {"center": _plain(house.goal), "radius": 0.25},
        "h_min": len(house.witness),
        "classes": {BOX.name: {"size": _plain(BOX_SIZE), "grasps": [_plain(grasp) for grasp in BOX.grasps]}},
        "fixed": [{"class": label, "rect": _plain(rect)} for label, rect in fixed],
        "objects": [
            {"id": f"b{number:02}", "class": BOX.name, "pose": _plain(pose)}
            for number, pose in enumerate(house.boxes, 1)
        ],
    }


def _plain(values: Iterable[float]) -> List[float]:
    return [round(value, 4) for value in values]
