"""The boxes at a doorway, and the fewest relocations that lead through all doorways to the goal."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from typing import Any, Generic, List, Sequence, Tuple, TypeVar

from namo_core.values.geometry import Pose
from namo_sim.generate.dice import Dice
from namo_sim.generate.floor_plan import Doorway

_KINDS = ("open",) * 4 + ("single",) * 5 + ("joint",) * 7 + ("access",) * 4

# Either box of a joint pair, left alone, leaves gaps of at most 0.5625 m, and the robot is 0.6 m wide.
_JOINT_OFFSET = 0.09
# A cover stands 0.22 m from the near grasp point of the box in the doorway, within the robot's radius.
_COVER_OFFSET = (0.62, 0.37)


T = TypeVar("T")


@dataclass(frozen=True)
class Blockage(Generic[T]):
    """`to_move[side]` are the boxes that must go, in order, for a robot that comes from `rooms[side]`."""

    doorway: Doorway
    kind: str
    to_move: Tuple[Tuple[T, ...], Tuple[T, ...]]

    @property
    def boxes(self) -> Tuple[T, ...]:
        return max(self.to_move, key=len)


def draw_blockage(doorway: Doorway, dice: Dice) -> Blockage[Pose]:
    frame = Pose(*doorway.center, doorway.axis * math.pi / 2)

    def box(across: float, along: float, turn: float = 0) -> Pose:
        return Pose(*(round(value, 4) for value in (*frame.to_world((across, along)), frame.yaw + turn)))

    kind = dice.pick(_KINDS)
    offsets = {"open": (), "joint": (-_JOINT_OFFSET, _JOINT_OFFSET)}.get(kind, (0,))
    inside = tuple(box(0, offset) for offset in offsets)
    if kind != "access":
        return Blockage(doorway, kind, (inside, inside))
    side, hand = dice.pick((-1, 1)), dice.pick((-1, 1))
    covered = (box(side * _COVER_OFFSET[0], hand * _COVER_OFFSET[1], math.pi / 2), *inside)
    return Blockage(doorway, kind, (covered, inside) if side < 0 else (inside, covered))


def cheapest_route(blockages: Sequence[Blockage[T]], start_room: int, goal_room: int) -> List[Tuple[T, ...]]:
    """The boxes to move at each doorway of the route that has the fewest. No plan can move fewer.

    A robot enters each room for the first time through some doorway. Until then it cannot have stood at a
    grasp point inside that room, so it has moved all that the doorway demands from the outer side. These
    first entries form a route from the start to the goal, and no two doorways share a box.
    """
    queue: List[Tuple[int, int, List[Tuple[Any, ...]]]] = [(0, start_room, [])]
    settled = set()
    while True:
        cost, room, route = heapq.heappop(queue)
        if room == goal_room:
            return route
        if room in settled:
            continue
        settled.add(room)
        for blockage in blockages:
            rooms = blockage.doorway.rooms
            if room in rooms:
                side = rooms.index(room)
                boxes = blockage.to_move[side]
                heapq.heappush(queue, (cost + len(boxes), rooms[1 - side], [*route, boxes]))
