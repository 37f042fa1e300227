"""Kernels for hauling: a round robot with a rigidly attached load, over position and heading.

Lengths are in cells, and a pose is (column, row, heading). An `outline` samples the load's outline in the robot's
frame, in order, as (x, y) points at most `GRAIN` apart. `free` is where the robot's centre may be, and `clearance`
comes from `clearances`.
"""

from __future__ import annotations

import heapq
import math
from typing import Tuple

import numpy as np

from namo_core.kernels.jit import COUNTS, FLAG, INT, MASK, POSITIONS, REAL, kernel
from namo_core.values.grid import Counts, Floats, Ints, Layer, Mask

GRAIN = 0.6
"""The spacing of samples along the load's outline and along a move, in cells. Between two of them, the corner of a
solid cell gets less than half a cell into the load."""

_BLOCKED = -1
_TIGHT_FACTOR = 4.0
"""A move with less than the wanted clearance costs this many times as much."""
_TURN_FACTOR = 0.3
"""A turn costs this share of the distance that the load's furthest point travels."""
_CHANGE_COST = 0.6
"""The cost of each change from one kind of move to another, in steps."""


@kernel(MASK)
def clearances(solid: Mask) -> Counts:
    """Return each cell's chessboard distance to the nearest solid cell or off the grid, up to 255."""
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
def _value_at(layer: Layer, x: float, y: float) -> int:
    """Return a layer's value at a position, or 0 outside it."""
    inside = 0 <= y < layer.shape[0] and 0 <= x < layer.shape[1]
    return int(layer[int(y), int(x)]) if inside else 0


@kernel()
def _least_clearance(
    clearance: Counts, outline: Floats, x: float, y: float, heading: float, enough: int
) -> int:
    """Return the least clearance under the load's outline at one pose, up to `enough`.

    After a point with clearance to spare, the next few points are skipped, since they cannot have less.
    """
    cos, sin, least, index = math.cos(heading), math.sin(heading), enough, 0
    while index < len(outline) and least:
        u, v = outline[index, 0], outline[index, 1]
        room = _value_at(clearance, x + cos * u - sin * v, y + sin * u + cos * v)
        least = min(least, room)
        index += 1 + int(max(room - least - 1, 0) / GRAIN)
    return least


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, REAL, REAL, REAL, INT, FLAG)
def move_room(
    clearance: Counts,
    free: Mask,
    outline: Floats,
    load_radius: float,
    x: float,
    y: float,
    heading: float,
    dx: float,
    dy: float,
    turn: float,
    enough: int,
    leaving: bool,
) -> int:
    """Return the least clearance of the load during a move, up to `enough`; -1 if the load or the robot collides.

    The move shifts the robot by (`dx`, `dy`) and turns it by `turn`. `load_radius` is the distance from the robot to
    the outline's furthest point. A load that is `leaving` may start in solid cells, if it never goes back in.
    """
    length = math.hypot(dx, dy)
    for step in range(1, int(2 * length) + 2):
        share = step / (int(2 * length) + 1)
        if not _value_at(free, x + share * dx, y + share * dy):
            return _BLOCKED
    travel, done, least = length + load_radius * abs(turn), 0.0, enough
    while done < travel:
        done = min(done + GRAIN, travel)
        share = done / travel
        room = _least_clearance(
            clearance,
            outline,
            x + share * dx,
            y + share * dy,
            heading + share * turn,
            enough + int(travel - done) + 2,
        )
        leaving = leaving and not room
        if not room and not (leaving and done < min(travel, 2.0)):
            return _BLOCKED
        least = min(least, room)
        done += max(min(room - enough - 1, travel - done - GRAIN / 2), 0)
    return least


@kernel(COUNTS, POSITIONS, POSITIONS)
def fits(clearance: Counts, outline: Floats, poses: Floats) -> Mask:
    """Return, for each of (n, 3) poses, whether the load's outline is clear of all solid cells."""
    result = np.empty(len(poses), np.bool_)
    for index in range(len(poses)):
        result[index] = (
            _least_clearance(clearance, outline, poses[index, 0], poses[index, 1], poses[index, 2], 1) > 0
        )
    return result


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, REAL, INT, FLAG, INT, REAL, INT)
def explore(
    clearance: Counts,
    free: Mask,
    outline: Floats,
    load_radius: float,
    x: float,
    y: float,
    heading: float,
    step: float,
    headings: int,
    holonomic: bool,
    wanted_clearance: int,
    max_cost: float,
    max_nodes: int,
) -> Tuple[Floats, Ints, Floats]:
    """Return Dijkstra's tree of moves from a pose, as (n, 3) poses, their parents and their costs.

    The tree ends at a cost of `max_cost`, or at `max_nodes` nodes. A move is one `step` straight, or one turn on the
    spot to the next of the `headings`, so a differential base never slides. Nodes keep their exact poses, and the first
    in a bin of position and heading stands for all in that bin. A move with less than `wanted_clearance` costs more.
    """
    size, turn = 0.7 * step, 2 * math.pi / headings
    height, width = int(free.shape[0] / size) + 1, int(free.shape[1] / size) + 1
    best = np.full(height * width * headings, np.inf, np.float32)
    poses, parents, costs = np.empty((max_nodes, 3)), np.empty(max_nodes, np.int64), np.empty(max_nodes)
    # Each entry: cost, parent, move, and the pose with its heading as a number of turns.
    heap = [(0.0, -1, -1, x, y, 0)]
    count = 0
    while heap and count < max_nodes:
        cost, parent, last, x, y, turns = heapq.heappop(heap)
        slot = (int(y / size) * width + int(x / size)) * headings + turns % headings
        if best[slot] < 0:
            continue
        best[slot], yaw = -1, heading + turns * turn
        poses[count, 0], poses[count, 1], poses[count, 2] = x, y, yaw
        parents[count], costs[count] = parent, cost
        for move in range(10 if holonomic else 4):
            # Two turns, backwards, forwards, and then the six other directions of a holonomic base.
            spin = (1, -1)[move] if move < 2 else 0
            direction = yaw + (0, 0, 4, 0, 2, 6, 1, 3, 5, 7)[move] * math.pi / 4
            dx, dy = (
                (0.0, 0.0)
                if spin
                else (round(step * math.cos(direction), 6), round(step * math.sin(direction), 6))
            )
            move_cost = _TURN_FACTOR * load_radius * turn if spin else step
            change = _CHANGE_COST * step if last >= 0 and move != last else 0.0
            if not _value_at(free, x + dx, y + dy) or cost + move_cost + change > max_cost:
                continue
            slot = (int((y + dy) / size) * width + int((x + dx) / size)) * headings + (
                turns + spin
            ) % headings
            if best[slot] <= cost + move_cost + change:
                continue
            room = move_room(
                clearance,
                free,
                outline,
                load_radius,
                x,
                y,
                yaw,
                dx,
                dy,
                spin * turn,
                wanted_clearance,
                count == 0 and move == 2,
            )
            total = round(cost + move_cost * (1 if room >= wanted_clearance else _TIGHT_FACTOR) + change, 6)
            if room != _BLOCKED and total < best[slot]:
                best[slot] = total
                heapq.heappush(heap, (total, count, move, x + dx, y + dy, turns + spin))
        count += 1
    return poses[:count], parents[:count], costs[:count]
