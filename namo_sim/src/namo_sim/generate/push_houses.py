"""The objects in the houses of a robot that can only push."""

from __future__ import annotations

import math
from typing import Iterator

from namo_core.values.geometry import Pose, rectangle
from namo_core.values.grasp import PUSH
from namo_core.values.objects import ObjectClass
from namo_sim.generate.blockages import Blockage
from namo_sim.generate.floor_plan import Doorway
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.sliding import (
    CLEARANCE,
    IMPASSABLE,
    RADIUS,
    HouseKind,
    PlacedObject,
    Slide,
    in_doorway,
)

_SIDE = 0.45
_CARTON = ObjectClass("carton", rectangle(_SIDE, _SIDE), height=0.4, mass=1.0, skills=(PUSH,))
_KINDS = ("open",) * 3 + ("single",) * 5 + ("access",) * 2
_COVER = 0.65
"""The distance from a doorway to a carton in front of it, in metres. The robot fits neither between the two cartons
nor along the wall. Pushed from the other side, the carton in the doorway would run into this one."""


def _draw_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[PlacedObject]:
    kind = rng.pick(_KINDS)
    inside = () if kind == "open" else (in_doorway(doorway, rng, _CARTON, 0),)
    if kind != "access":
        return Blockage(doorway, kind, (inside, inside))
    side = rng.pick((-1, 1))
    to_move = (in_doorway(doorway, rng, _CARTON, side * _COVER), *inside), inside * IMPASSABLE
    return Blockage(doorway, kind, to_move if side < 0 else to_move[::-1])


def _pushes(item: PlacedObject) -> Iterator[Slide]:
    """Yield a push of 1 m from each side of a carton."""
    for turns in range(4):
        line = item.pose.compose(Pose(0, 0, turns * math.pi / 2))
        yield Slide(item, line.to_world((-_SIDE / 2 - RADIUS - 2 * CLEARANCE, 0)), 1.0)


PUSH_HOUSE = HouseKind(_draw_blockage, _CARTON, _pushes)
