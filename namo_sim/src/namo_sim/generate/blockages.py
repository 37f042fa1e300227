"""The objects that block a doorway, and the route through the doorways that needs the fewest relocations."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, List, Sequence, Tuple, TypeVar

from namo_core.values.geometry import Pose
from namo_sim.generate.floor_plan import Doorway
from namo_sim.generate.portable_random import PortableRandom
from namo_sim.generate.shapes import GRASP_DISTANCE

_KINDS = ("open",) * 4 + ("single",) * 5 + ("joint",) * 7 + ("access",) * 4

# Either box of a joint pair, left alone, leaves gaps of at most 0.5625 m, and the robot is 0.6 m wide.
JOINT_OFFSET = 0.09
# A cover stands 0.22 m from the near grasp point of the box in the doorway, within the robot's radius.
_COVER_OFFSET = (0.62, 0.37)
# A link's inner grasp point is this far from the middle of the box before it, and so within the robot's radius.
_PIVOT = 0.2


T = TypeVar("T")


@dataclass(frozen=True)
class Blockage(Generic[T]):
    """The objects at a doorway. `to_move[side]` must be moved, in order, by a robot that comes from `rooms[side]`."""

    doorway: Doorway
    kind: str
    to_move: Tuple[Tuple[T, ...], Tuple[T, ...]]

    @property
    def boxes(self) -> Tuple[T, ...]:
        return max(self.to_move, key=len)

    def chain(self, side: int) -> int:
        """Return how many boxes must be moved one after the other. The two of a joint pair count as one."""
        return len(self.to_move[side]) - len(min(self.to_move, key=len)) + 1


def facing(doorway: Doorway, side: int) -> Pose:
    """Return the pose in the middle of a doorway that faces into `rooms[side]`."""
    return Pose(*doorway.center, (doorway.axis + 2 * (1 - side)) * math.pi / 2)


def in_frame(frame: Pose, x: float, y: float, turn: float = 0) -> Pose:
    """Return a pose that is given in `frame` in world coordinates, rounded as in a scenario file."""
    return Pose(*(round(value, 4) for value in (*frame.to_world((x, y)), frame.yaw + turn)))


def blockage_of(doorway: Doorway, inside: int, turns: Sequence[float], side: int) -> Blockage[Pose]:
    """Return a blockage with one or two boxes `inside` a doorway, and a chain of boxes into `rooms[side]`.

    The chain has a link for each of `turns`, which are at most 0.4 rad. A link stands on the outer grasp point of the
    box before it, and that box on the link's inner one. So from that side the boxes can be moved only in order, and
    from the other side the robot drives round the links.
    """
    last = facing(doorway, side)
    boxes = tuple(in_frame(last, 0, y) for y in ((0,) if inside == 1 else (-JOINT_OFFSET, JOINT_OFFSET)))
    chain = boxes
    for turn in turns:
        last = in_frame(in_frame(last, _PIVOT, 0, turn), GRASP_DISTANCE, 0)
        chain = (last, *chain)
    return Blockage(doorway, "chain", (boxes, chain) if side else (chain, boxes))


def draw_blockage(doorway: Doorway, rng: PortableRandom) -> Blockage[Pose]:
    """Draw a random blockage: no box, one box, a joint pair, or an access dependency."""
    box = partial(in_frame, facing(doorway, 1))
    kind = rng.pick(_KINDS)
    offsets = {"open": (), "joint": (-JOINT_OFFSET, JOINT_OFFSET)}.get(kind, (0,))
    inside = tuple(box(0, offset) for offset in offsets)
    if kind != "access":
        return Blockage(doorway, kind, (inside, inside))
    side, hand = rng.pick((-1, 1)), rng.pick((-1, 1))
    covered = (box(side * _COVER_OFFSET[0], hand * _COVER_OFFSET[1], math.pi / 2), *inside)
    return Blockage(doorway, kind, (covered, inside) if side < 0 else (inside, covered))


def cheapest_route(blockages: Sequence[Blockage[T]], start_room: int, goal_room: int) -> List[Tuple[T, ...]]:
    """Return the objects to move at each doorway of the route that needs the fewest relocations."""
    return [blockage.to_move[side] for blockage, side in cheapest_doorways(blockages, start_room, goal_room)]


def cheapest_doorways(
    blockages: Sequence[Blockage[T]], start_room: int, goal_room: int
) -> List[Tuple[Blockage[T], int]]:
    """Return the doorways of the route with the fewest relocations, each with the side from which it is entered.

    The list is empty if there is no route. No plan moves fewer objects: a robot enters each room for the first time
    through some doorway. Until then it cannot have stood at a grasp point inside that room, so it has moved all that
    the doorway demands from the outer side. These first entries form a route from the start to the goal, and no two
    doorways share a box.
    """
    queue: List[Tuple[int, int, List[Tuple[Any, ...]], List[Tuple[int, int]]]] = [(0, start_room, [], [])]
    settled = set()
    while queue:
        cost, room, moved, route = heapq.heappop(queue)
        if room == goal_room:
            return [(blockages[index], side) for index, side in route]
        if room in settled:
            continue
        settled.add(room)
        for index, blockage in enumerate(blockages):
            rooms = blockage.doorway.rooms
            if room in rooms:
                side = rooms.index(room)
                boxes = blockage.to_move[side]
                heapq.heappush(
                    queue, (cost + len(boxes), rooms[1 - side], [*moved, boxes], [*route, (index, side)])
                )
    return []
