"""Draws hard houses, which have long chains of dependencies. They are chosen by structure, and never by a run."""

from __future__ import annotations

import math
from itertools import combinations
from typing import Dict, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.values.geometry import Point, Pose
from namo_sim.generate.blockages import Blockage, blockage_of, cheapest_doorways, facing
from namo_sim.generate.contents import Furniture, draw_furniture, draw_loose_objects
from namo_sim.generate.floor_plan import HALF_WALL, Doorway, FloorPlan, draw_floor_plan, room_at
from namo_sim.generate.house import FROM_CORNER, ROOMS
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import GRASP_DISTANCE, HEIGHT, WIDTH, Rect
from namo_sim.generate.store_room import StoreRoom, rect_in, store_room
from namo_sim.generate.witness import Lattice, Step, find_witness

_IN_A_DOORWAY = (1, 1, 2)
_LINKS = (0, 0, 1, 2, 2, 3)
"""How many boxes stand in a row before a doorway. With the one in it, the longest chain has four."""
_SHORTEST_CHAIN = 3
_CUPBOARDS = 2
_CUPBOARD = (1.5, 0.8)
"""A cupboard's depth and half its width, in metres."""
_FURNITURE, _LOOSE_BOXES = range(5, 10), range(10, 16)
_BETWEEN_GROUPS = 0.905


class HardHouse(NamedTuple):
    """A hard house. `witness` is a plan with the fewest relocations. `cupboards` are the doorways that lead nowhere."""

    start: Point
    goal: Point
    walls: List[Rect]
    furniture: List[Furniture]
    boxes: List[Pose]
    witness: List[Step]
    store: StoreRoom
    blockages: List[Blockage[Pose]]
    cupboards: List[Pose]


def draw_hard_house(seed: int) -> HardHouse:
    """Draw houses until one has the required structure.

    The seed chooses the kind of store room, since otherwise the kind that fits most rooms would prevail.
    """
    rng = PortableRandom(seed)
    while True:
        plan = draw_floor_plan(rng)
        house = _attempt(plan, seed % 3, rng) if plan and len(plan.rooms) in ROOMS else None
        if house is not None:
            return house


def _attempt(plan: FloorPlan, in_closet: int, rng: PortableRandom) -> Optional[HardHouse]:
    """Draw one house on a floor plan. Return None if it lacks the structure or a witness."""
    xs, ys = (FROM_CORNER, WIDTH - FROM_CORNER), (FROM_CORNER, HEIGHT - FROM_CORNER)
    corner, goal = (Point(x, rng.pick(ys)) for x in rng.pick((xs, xs[::-1])))
    first = room_at(plan.rooms, corner)
    exit_doorway = rng.pick([each for each in plan.doorways if first in each.rooms])
    inside = exit_doorway.rooms.index(first)
    store = store_room(plan.rooms[first], facing(exit_doorway, inside), in_closet)
    if store is None:
        return None

    blockages = [draw_deep_blockage(each, rng) for each in plan.doorways if first not in each.rooms]
    route = cheapest_doorways(blockages, exit_doorway.rooms[1 - inside], room_at(plan.rooms, goal))
    if not route or max(each.chain(side) for each, side in route) < _SHORTEST_CHAIN:
        return None
    dead_ends = _side_doorways(route, blockages)[:_CUPBOARDS]
    if len(dead_ends) < _CUPBOARDS:
        return None
    cupboards = [facing(doorway, 1 - side) for doorway, side in dead_ends]
    blockages = [each for each in blockages if each.doorway not in dict(dead_ends)]
    blockages += [blockage_of(doorway, rng.pick(_IN_A_DOORWAY), (), 0) for doorway, _ in dead_ends]
    walls = plan.walls + [wall for cupboard in cupboards for wall in cupboard_walls(cupboard)]
    groups = [[store.last], *(list(each.boxes) for each in blockages)]
    if not _have_room(groups, walls + store.shelves):
        return None

    blocking = [box for group in groups for box in group]
    landmarks = [
        goal,
        *(box.point for box in blocking),
        *(each.to_world((_CUPBOARD[0], 0)) for each in cupboards),
    ]
    furniture = draw_furniture(
        rng.pick(_FURNITURE), plan.rooms[:first] + plan.rooms[first + 1 :], landmarks, rng
    )
    fixed = walls + [piece.rect for piece in furniture]
    loose = draw_loose_objects(rng.pick(_LOOSE_BOXES), [*fixed, plan.rooms[first]], landmarks, rng)

    # What the store room's own steps have moved stands off the aisle's near half, which is all that the rest needs.
    to_move = [store.last, *(box for each, side in route for box in each.to_move[side])]
    lattice = Lattice(fixed + store.shelves, loose)
    rest = find_witness(lattice, blocking, to_move, (store.start, goal), landmarks, may_cross=True)
    if not rest:
        return None
    furniture += [Furniture("shelf", rect) for rect in store.shelves]
    boxes = store.boxes + blocking[1:] + loose
    return HardHouse(
        store.start, goal, walls, furniture, boxes, store.steps + rest, store, blockages, cupboards
    )


def draw_deep_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[Pose]:
    """Draw a blockage with a chain of up to three boxes on one side."""
    turns = [rng.pick((-0.4, 0.0, 0.0, 0.4)) for _ in range(rng.pick(_LINKS))]
    return blockage_of(doorway, rng.pick(_IN_A_DOORWAY), turns, rng.pick((0, 1)))


def _side_doorways(
    route: Sequence[Tuple[Blockage[Pose], int]], blockages: Sequence[Blockage[Pose]]
) -> List[Tuple[Doorway, int]]:
    """Return the other doorways of the rooms on a route, each with the side that the route comes to first."""
    taken = [each.doorway for each, _ in route]
    found: Dict[Doorway, int] = {}
    for room in (each.doorway.rooms[side] for each, side in route):
        for doorway in (each.doorway for each in blockages):
            if room in doorway.rooms and doorway not in (*taken, *found):
                found[doorway] = doorway.rooms.index(room)
    return list(found.items())


def cupboard_walls(frame: Pose) -> List[Rect]:
    """Return the walls of a cupboard behind the doorway at `frame`."""
    depth, width = _CUPBOARD
    outer = width + HALF_WALL
    sides = [rect_in(frame, (HALF_WALL, hand * width), (depth, hand * outer)) for hand in (-1, 1)]
    return [*sides, rect_in(frame, (depth, -outer), (depth + HALF_WALL, outer))]


def _have_room(groups: Sequence[Sequence[Pose]], fixed: Sequence[Rect]) -> bool:
    """Return whether each doorway's boxes keep clear of other doorways' boxes and of the walls."""
    return all(
        math.dist(one.point, other.point) > _BETWEEN_GROUPS
        for group, others in combinations(groups, 2)
        for one in group
        for other in others
    ) and all(
        rect.distance(box.point) > GRASP_DISTANCE / 2 + 0.005
        for group in groups
        for box in group
        for rect in fixed
    )
