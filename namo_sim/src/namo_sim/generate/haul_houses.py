"""The objects in the houses of a robot that can only haul."""

from __future__ import annotations

import math
from typing import Iterator

from namo_core.values.geometry import Outline, Point, rectangle
from namo_core.values.grasp import HAUL
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage
from namo_sim.generate.floor_plan import Doorway
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.sliding import IMPASSABLE, HouseKind, PlacedObject, Slide, in_doorway

_REACH = 0.35
"""The distance from a load's end to its grasp point, in metres."""
_OFF_THE_WALL = 0.42
"""The distance from a doorway to a bench that lies across it. The robot cannot pass between the two."""


def _held_by_its_ends(name: str, outline: Outline, mass: float) -> ObjectClass:
    end = round(max(corner.x for corner in outline) + _REACH, 4)
    return ObjectClass(name, outline, (Point(end, 0), Point(-end, 0)), height=0.5, mass=mass, skills=(HAUL,))


_U = (
    (-0.25, -0.25),
    (0.25, -0.25),
    (0.25, 0.25),
    (0.15, 0.25),
    (0.15, -0.1),
    (-0.15, -0.1),
    (-0.15, 0.25),
    (-0.25, 0.25),
)
_BENCH = _held_by_its_ends("bench", rectangle(1.2, 0.4), 5.0)
_CART = _held_by_its_ends("cart", rectangle(0.8, 0.5), 8.0)
_CHAIR = _held_by_its_ends("chair", tuple(Point(*corner) for corner in _U), 3.0)
_KINDS = ("open",) * 3 + ("single",) * 5 + ("across",) * 2


def _draw_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[PlacedObject]:
    kind = rng.pick(_KINDS)
    if kind != "across":
        inside = () if kind == "open" else (in_doorway(doorway, rng, rng.pick((_BENCH, _CART, _CHAIR)), 0),)
        return Blockage(doorway, kind, (inside, inside))
    side = rng.pick((-1, 1))
    bench = (in_doorway(doorway, rng, _BENCH, side * _OFF_THE_WALL, math.pi / 2),)
    return Blockage(doorway, kind, (bench, bench * IMPASSABLE) if side < 0 else (bench * IMPASSABLE, bench))


def _hauls(item: PlacedObject) -> Iterator[Slide]:
    """Yield a straight haul forwards and backwards from each grasp point."""
    metres = item.kind.grasps[0].x + _REACH
    for direction in (1, -1):
        for grasp in item.kind.grasps:
            yield Slide(item, item.pose.to_world(grasp), direction * metres)


HAUL_HOUSE = HouseKind(_draw_blockage, _CHAIR, _hauls)
