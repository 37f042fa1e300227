"""Draws houses until one has its dependencies and a proof of its `h_min`."""

from __future__ import annotations

from typing import List, NamedTuple, Optional

from namo_core.values.geometry import Point, Pose
from namo_sim.generate.blockages import cheapest_route, draw_blockage
from namo_sim.generate.contents import Furniture, draw_furniture, draw_loose_objects
from namo_sim.generate.floor_plan import draw_floor_plan, room_at
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import HEIGHT, WIDTH, Rect
from namo_sim.generate.witness import Lattice, Step, find_witness

ROOMS = range(8, 12)
_FURNITURE = range(10, 15)
_BOXES = range(30, 41)
_H_MIN = range(3, 7)
FROM_CORNER = 1.5


class House(NamedTuple):
    """A house for a robot that lifts. `witness` is a plan with the fewest relocations possible."""

    start: Point
    goal: Point
    walls: List[Rect]
    furniture: List[Furniture]
    boxes: List[Pose]
    witness: List[Step]


def draw_house(seed: int) -> House:
    rng = PortableRandom(seed)
    while True:
        house = _attempt(rng)
        if house is not None:
            return house


def _attempt(rng: PortableRandom) -> Optional[House]:
    """Draw one house. Return None if it lacks a dependency or a witness."""
    plan = draw_floor_plan(rng)
    if plan is None or len(plan.rooms) not in ROOMS:
        return None
    xs, ys = (FROM_CORNER, WIDTH - FROM_CORNER), (FROM_CORNER, HEIGHT - FROM_CORNER)
    start, goal = (Point(x, rng.pick(ys)) for x in rng.pick((xs, xs[::-1])))

    blockages = [draw_blockage(doorway, rng) for doorway in plan.doorways]
    route = cheapest_route(blockages, room_at(plan.rooms, start), room_at(plan.rooms, goal))
    to_move = [box for boxes in route for box in boxes]
    has_both_kinds = {"joint", "access"} <= {blockage.kind for blockage in blockages}
    if len(to_move) not in _H_MIN or not has_both_kinds or max(map(len, route)) < 2:
        return None

    landmarks = [start, goal, *(doorway.center for doorway in plan.doorways)]
    furniture = draw_furniture(rng.pick(_FURNITURE), plan.rooms, landmarks, rng)
    fixed = plan.walls + [piece.rect for piece in furniture]
    blocking = [box for blockage in blockages for box in blockage.boxes]
    loose = draw_loose_objects(rng.pick(_BOXES) - len(blocking), fixed, landmarks, rng)
    if len(furniture) not in _FURNITURE or len(blocking + loose) not in _BOXES:
        return None

    lattice = Lattice(fixed, loose)
    witness = lattice.connects(landmarks) and find_witness(
        lattice, blocking, to_move, (start, goal), landmarks
    )
    return House(start, goal, plan.walls, furniture, blocking + loose, witness) if witness else None
