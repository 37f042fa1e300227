"""What the houses of a robot that can only haul hold."""

from __future__ import annotations

import math
from typing import Iterator

from namo_core.values.geometry import Outline, Point, rectangle
from namo_core.values.grasp import HAUL
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage
from namo_sim.generate.floor_plan import Doorway
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.sliding import NO_WAY, Family, Slide, Thing, in_doorway

_REACH = 0.35
"""From a load's end to the grasp point."""
_OFF_THE_WALL = 0.42
"""A bench that lies across a doorway is so far from it: too near for the robot to pass between."""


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


def _draw_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[Thing]:
    kind = rng.pick(_KINDS)
    if kind != "across":
        inside = () if kind == "open" else (in_doorway(doorway, rng, rng.pick((_BENCH, _CART, _CHAIR)), 0),)
        return Blockage(doorway, kind, (inside, inside))
    side = rng.pick((-1, 1))
    bench = (in_doorway(doorway, rng, _BENCH, side * _OFF_THE_WALL, math.pi / 2),)
    return Blockage(doorway, kind, (bench, bench * NO_WAY) if side < 0 else (bench * NO_WAY, bench))


def _hauls(thing: Thing) -> Iterator[Slide]:
    metres = thing.kind.grasps[0].x + _REACH
    for way in (1, -1):
        for grasp in thing.kind.grasps:
            yield Slide(thing, thing.pose.to_world(grasp), way * metres)


LOADS = Family(_draw_blockage, _CHAIR, _hauls)
