"""What the houses of a robot that can only push hold."""

from __future__ import annotations

import math
from typing import Iterator

from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grasp import PUSH
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage
from namo_sim.generate.floor_plan import Doorway
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.sliding import NO_WAY, RADIUS, SPARE, Family, Slide, Thing, in_doorway

_SIDE = 0.45
_CARTON = ObjectClass("carton", rectangle(_SIDE, _SIDE), height=0.4, mass=1.0, skills=(PUSH,))
_KINDS = ("open",) * 3 + ("single",) * 5 + ("access",) * 2
_COVER = 0.65
"""From a doorway to the carton in front of it. The robot fits neither between the two, nor along the wall. From the
other side, the carton in the doorway would run into it."""


def _draw_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[Thing]:
    kind = rng.pick(_KINDS)
    inside = () if kind == "open" else (in_doorway(doorway, rng, _CARTON, 0),)
    if kind != "access":
        return Blockage(doorway, kind, (inside, inside))
    side = rng.pick((-1, 1))
    ways = (in_doorway(doorway, rng, _CARTON, side * _COVER), *inside), inside * NO_WAY
    return Blockage(doorway, kind, ways if side < 0 else ways[::-1])


def _pushes(thing: Thing) -> Iterator[Slide]:
    for turns in range(4):
        line = thing.pose.compose(Pose(0, 0, turns * math.pi / 2))
        yield Slide(thing, line.to_world((-_SIDE / 2 - RADIUS - 2 * SPARE, 0)), 1.0)


CARTONS = Family(_draw_blockage, _CARTON, _pushes)
