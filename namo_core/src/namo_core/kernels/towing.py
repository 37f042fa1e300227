"""A disc with a rigid load, over position and heading. Lengths are in cells, and a pose is (column, row, heading).

A `rim` samples the load's outline in the robot's frame, in order, as (x, y) at most `GRAIN` apart.
"""

from __future__ import annotations

import heapq
import math
from typing import Any, Tuple

import numpy as np

from namo_core.kernels.jit import COUNTS, FLAG, INT, MASK, POSITIONS, REAL, kernel
from namo_core.values.grid import Mask

GRAIN = 0.6
"""Between samples so far apart, in place and in time, a solid cell's corner gets less than half a cell in."""

_BLOCKED = -1
_TIGHT_PRICE = 4.0
_TURN_PRICE = 0.3
"""What the way of the load's furthest point counts for in a turn."""
_CHANGE_PRICE = 0.6
"""In steps, for each change from one kind of move to another."""


@kernel(MASK)
def clearances(solid: Mask) -> Any:
    """For each cell, the king's moves to a solid one or off the grid, up to 255."""
    rows, cols = solid.shape
    moves = np.zeros((rows + 2, cols + 2), np.uint8)
    for row in range(1, rows + 1):
        for col in range(1, cols + 1):
            if not solid[row - 1, col - 1]:
                below = min(moves[row - 1, col - 1], moves[row - 1, col], moves[row - 1, col + 1])
                moves[row, col] = min(below, moves[row, col - 1], 254) + 1
    for row in range(rows, 0, -1):
        for col in range(cols, 0, -1):
            above = min(moves[row + 1, col - 1], moves[row + 1, col], moves[row + 1, col + 1])
            moves[row, col] = min(moves[row, col], min(above, moves[row, col + 1]) + 1)
    return moves[1:-1, 1:-1].copy()


@kernel()
def _at(layer: Any, x: float, y: float) -> int:
    inside = 0 <= y < layer.shape[0] and 0 <= x < layer.shape[1]
    return int(layer[int(y), int(x)]) if inside else 0


@kernel()
def _room(clearance: Any, rim: Any, x: float, y: float, heading: float, enough: int) -> int:
    """The least clearance under the rim, up to `enough`. A point with room to spare vouches for the next few."""
    cos, sin, least, index = math.cos(heading), math.sin(heading), enough, 0
    while index < len(rim) and least:
        u, v = rim[index, 0], rim[index, 1]
        room = _at(clearance, x + cos * u - sin * v, y + sin * u + cos * v)
        least = min(least, room)
        index += 1 + int(max(room - least - 1, 0) / GRAIN)
    return least


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, REAL, REAL, REAL, INT, FLAG)
def move_room(
    clearance: Any, safe: Mask, rim: Any, arm: float, x: float, y: float, heading: float,
    dx: float, dy: float, turn: float, enough: int, leaving: bool,
) -> int:  # fmt: skip
    """The least clearance that the load has on a move, up to `enough`; -1 if load or robot meets something.

    `arm` is the rim's furthest reach. A load that is `leaving` may start in solid cells, if it never goes back in.
    """
    length = math.hypot(dx, dy)
    for step in range(1, int(2 * length) + 2):
        share = step / (int(2 * length) + 1)
        if not _at(safe, x + share * dx, y + share * dy):
            return _BLOCKED
    way, done, least = length + arm * abs(turn), 0.0, enough
    while done < way:
        done = min(done + GRAIN, way)
        share = done / way
        room = _room(
            clearance,
            rim,
            x + share * dx,
            y + share * dy,
            heading + share * turn,
            enough + int(way - done) + 2,
        )
        leaving = leaving and not room
        if not room and not (leaving and done < min(way, 2.0)):
            return _BLOCKED
        least = min(least, room)
        done += max(min(room - enough - 1, way - done - GRAIN / 2), 0)
    return least


@kernel(COUNTS, POSITIONS, POSITIONS)
def fits(clearance: Any, rim: Any, poses: Any) -> Mask:
    """For each of (n, 3) poses, whether the rim is off all solid cells."""
    result = np.empty(len(poses), np.bool_)
    for index in range(len(poses)):
        result[index] = _room(clearance, rim, poses[index, 0], poses[index, 1], poses[index, 2], 1) > 0
    return result


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, REAL, INT, FLAG, INT, REAL, INT)
def explore(
    clearance: Any, safe: Mask, rim: Any, arm: float, x: float, y: float, heading: float,
    step: float, headings: int, holonomic: bool, roomy: int, bound: float, most: int,
) -> Tuple[Any, Any, Any]:  # fmt: skip
    """Dijkstra's tree from a pose, out to a cost of `bound` or `most` nodes: (n, 3) poses, their parents and costs.

    A move is one `step` straight or one turn on the spot, so a differential base never slides. Nodes keep their exact
    poses, and one stands for all that fall into its bin. A move with less than `roomy` clearance costs more.
    """
    size, turn = 0.7 * step, 2 * math.pi / headings
    height, width = int(safe.shape[0] / size) + 1, int(safe.shape[1] / size) + 1
    best = np.full(height * width * headings, np.inf, np.float32)
    poses, parents, costs = np.empty((most, 3)), np.empty(most, np.int64), np.empty(most)
    # Each entry: cost, parent, move, and the pose with its heading as a number of turns.
    heap = [(0.0, -1, -1, x, y, 0)]
    count = 0
    while heap and count < most:
        cost, parent, last, x, y, turns = heapq.heappop(heap)
        slot = (int(y / size) * width + int(x / size)) * headings + turns % headings
        if best[slot] < 0:
            continue
        best[slot], yaw = -1, heading + turns * turn
        poses[count, 0], poses[count, 1], poses[count, 2], parents[count], costs[count] = (
            x,
            y,
            yaw,
            parent,
            cost,
        )
        for move in range(10 if holonomic else 4):
            # Two turns, backwards, forwards, and then the six other ways of a holonomic base.
            spin = (1, -1)[move] if move < 2 else 0
            way = yaw + (0, 0, 4, 0, 2, 6, 1, 3, 5, 7)[move] * math.pi / 4
            dx, dy = (0.0, 0.0) if spin else (round(step * math.cos(way), 6), round(step * math.sin(way), 6))
            price = _TURN_PRICE * arm * turn if spin else step
            change = _CHANGE_PRICE * step * (last >= 0 and move != last)
            if not _at(safe, x + dx, y + dy) or cost + price + change > bound:
                continue
            slot = (int((y + dy) / size) * width + int((x + dx) / size)) * headings + (
                turns + spin
            ) % headings
            if best[slot] <= cost + price + change:
                continue
            room = move_room(
                clearance, safe, rim, arm, x, y, yaw, dx, dy, spin * turn, roomy, count == 0 and move == 2
            )
            total = round(cost + price * (1 if room >= roomy else _TIGHT_PRICE) + change, 6)
            if room != _BLOCKED and total < best[slot]:
                best[slot] = total
                heapq.heappush(heap, (total, count, move, x + dx, y + dy, turns + spin))
        count += 1
    return poses[:count], parents[:count], costs[:count]
