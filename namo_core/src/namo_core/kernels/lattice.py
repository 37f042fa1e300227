"""Kernels that search over position and heading, for a hauled load and for a robot with a footprint.

Lengths are in cells, and a pose is (column, row, heading). An `outline` samples the shape that moves with the robot,
in the robot's frame and in order, as (x, y) points at most `GRAIN` apart. `free` is where the robot's centre may be,
and `clearance` comes from `clearances`. Both searches are in one file because they share their collision tests;
`jit.py` says why that matters.
"""

from __future__ import annotations

import heapq
import math
from typing import Tuple

import numpy as np

from namo_core.kernels.jit import COUNTS, FLAG, INT, MASK, POSITIONS, REAL, kernel
from namo_core.values.grid import Counts, Floats, Ints, Layer, Mask

GRAIN = 0.6
"""The spacing of samples along the outline and along a move, in cells. Between two of them, the corner of a
solid cell gets less than half a cell into the shape."""

_BLOCKED = -1
_TIGHT_FACTOR = 4.0
"""A move with less than the wanted clearance costs this many times as much."""
_TURN_FACTOR = 0.3
"""A turn costs this share of the distance that the outline's furthest point travels."""
_CHANGE_COST = 0.6
"""The cost of each change from one kind of move to another, in steps."""

REFERENCE_POINTS_PER_RADIUS = 3
"""The reference path of `find_track` has so many points within the length of the outline's radius."""

# The moves of `find_track`.
# A move that aims at the reference ends with the drive whose number is `_FORWARDS` higher.
_AIM_FORWARDS, _AIM_BACKWARDS, _TURN_LEFT, _TURN_RIGHT, _FORWARDS, _BACKWARDS, _LEFT, _RIGHT, _LAST_LEGS = (
    range(9)
)

# The costs of `find_track`.
_TRACK_CHANGE_COST = 2.0
"""The cost of each change from one kind of move to another, in wanted clearances. A real base stops for each."""
_NOT_FORWARDS_FACTOR = 2.0
"""Driving backwards or sideways costs so many times as much as driving forwards."""
_TOUCHING_FACTOR = 6.0
"""A move with no clearance costs so many times its length more than one with the wanted clearance."""
_OFF_REFERENCE_FACTOR = 1.5
"""The estimate of the cost to go counts the distance to the reference so many times."""
_HEURISTIC_WEIGHT = 2.5
_NEAR_IN_RADII = 2
"""Within so many radii of the end, the search tries to finish by `_last_legs`."""
_NEAR_ENOUGH = 0.2
"""A track may miss its end by so many cells."""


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
def _shorter_turn(start: float, end: float) -> float:
    return (end - start + math.pi) % (2 * math.pi) - math.pi


@kernel()
def _least_clearance(
    clearance: Counts, outline: Floats, x: float, y: float, heading: float, enough: int
) -> int:
    """Return the least clearance under the outline at one pose, up to `enough`.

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
    radius: float,
    x: float,
    y: float,
    heading: float,
    dx: float,
    dy: float,
    turn: float,
    enough: int,
    leaving: bool,
) -> int:
    """Return the least clearance of the outline during a move, up to `enough`; -1 if it or the robot collides.

    The move shifts the robot by (`dx`, `dy`) and turns it by `turn`. `radius` is the distance from the robot to
    the outline's furthest point. A load that is `leaving` may start in solid cells, if it never goes back in.
    """
    length = math.hypot(dx, dy)
    for step in range(1, int(2 * length) + 2):
        share = step / (int(2 * length) + 1)
        if not _value_at(free, x + share * dx, y + share * dy):
            return _BLOCKED
    travel, done, least = length + radius * abs(turn), 0.0, enough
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


@kernel(COUNTS, POSITIONS, REAL, POSITIONS)
def free_legs(clearance: Counts, outline: Floats, radius: float, poses: Floats) -> float:
    """Return how many legs between (n, 3) poses are clear of all solid cells, with the share of the first that is not.

    The result is -1 if the first pose collides.
    """
    x, y, heading = poses[0]
    if not _least_clearance(clearance, outline, x, y, heading, 1):
        return -1.0
    for leg in range(len(poses) - 1):
        (x, y, heading), (dx, dy, turn) = poses[leg], poses[leg + 1] - poses[leg]
        turn = _shorter_turn(0.0, turn)
        steps = math.ceil((math.hypot(dx, dy) + radius * abs(turn)) / GRAIN)
        for step in range(1, steps + 1):
            share = step / steps
            if not _least_clearance(
                clearance, outline, x + share * dx, y + share * dy, heading + share * turn, 1
            ):
                return leg + (step - 1) / steps
    return len(poses) - 1.0


@kernel(COUNTS, POSITIONS, POSITIONS)
def fits(clearance: Counts, outline: Floats, poses: Floats) -> Mask:
    """Return, for each of (n, 3) poses, whether the outline is clear of all solid cells."""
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
    radius: float,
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
            move_cost = _TURN_FACTOR * radius * turn if spin else step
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
                radius,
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


@kernel()
def _touching_cost(room: float, wanted_clearance: int) -> float:
    """Return what it costs extra to move the outline by one cell with so much clearance."""
    return _TOUCHING_FACTOR * (1 - min(max(room / wanted_clearance, 0.0), 1.0)) ** 2


@kernel()
def _costs_to_go(clearance: Counts, reference: Floats, half_width: float, wanted_clearance: int) -> Floats:
    """Return the cost of driving lengthwise from each point of the reference to its end."""
    rest = np.zeros(len(reference))
    for index in range(len(reference) - 2, -1, -1):
        (x, y), (next_x, next_y) = reference[index], reference[index + 1]
        room = min(_value_at(clearance, x, y), _value_at(clearance, next_x, next_y)) - half_width
        length = math.hypot(next_x - x, next_y - y)
        rest[index] = rest[index + 1] + length * (1 + _touching_cost(room, wanted_clearance))
    return rest


@kernel()
def _nearest_point(reference: Floats, around: int, x: float, y: float) -> int:
    """Return the reference's point that is nearest to a position, among those near the point `around`.

    A point further on may be nearer still, but lie behind a wall.
    """
    least, nearest = math.inf, around
    for index in range(
        max(around - REFERENCE_POINTS_PER_RADIUS, 0),
        min(around + REFERENCE_POINTS_PER_RADIUS + 1, len(reference)),
    ):
        distance = (reference[index, 0] - x) ** 2 + (reference[index, 1] - y) ** 2
        if distance < least:
            least, nearest = distance, index
    return nearest


@kernel()
def _to_go(
    reference: Floats, rest: Floats, point: int, radius: float, x: float, y: float, heading: float
) -> float:
    """Estimate the cost from a pose to the end of the reference, by way of the point after its nearest `point`."""
    ahead = min(point + 1, len(reference) - 1)
    first, last = (
        reference[max(point - 1, 0)],
        reference[min(point + REFERENCE_POINTS_PER_RADIUS, len(reference) - 1)],
    )
    turn = _shorter_turn(heading, math.atan2(last[1] - first[1], last[0] - first[0]))
    to_reference = math.hypot(reference[ahead, 0] - x, reference[ahead, 1] - y)
    return float(_OFF_REFERENCE_FACTOR * to_reference + rest[ahead] + _TURN_FACTOR * radius * abs(turn))


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, REAL, REAL, REAL, INT)
def _move_cost(
    clearance: Counts,
    free: Mask,
    outline: Floats,
    radius: float,
    x: float,
    y: float,
    heading: float,
    dx: float,
    dy: float,
    turn: float,
    wanted_clearance: int,
) -> float:
    """Return the cost of a turn or a straight drive of a track, or infinity if the outline collides."""
    length = math.hypot(dx, dy)
    cost = length + _TURN_FACTOR * radius * abs(turn)
    if dx * math.cos(heading) + dy * math.sin(heading) < 0.9 * length:
        cost *= _NOT_FORWARDS_FACTOR
    travel = length + radius * abs(turn)
    pieces = int(travel / (2 * wanted_clearance)) + 1
    dx, dy, turn = dx / pieces, dy / pieces, turn / pieces
    for piece in range(pieces):
        start = x + piece * dx, y + piece * dy, heading + piece * turn
        room = move_room(clearance, free, outline, radius, *start, dx, dy, turn, wanted_clearance, False)
        if room == _BLOCKED:
            return math.inf
        cost += _touching_cost(room, wanted_clearance) * travel / pieces
    return cost


@kernel()
def _move(
    move: int, x: float, y: float, heading: float, step: float, angle: float, aim: Floats
) -> Tuple[float, float, float]:
    """Return the pose after one of the moves of `find_track`. The robot first turns, and then drives straight."""
    if move in (_AIM_FORWARDS, _AIM_BACKWARDS):
        towards = math.atan2(aim[1] - y, aim[0] - x) + (math.pi if move == _AIM_BACKWARDS else 0.0)
        return aim[0], aim[1], heading + _shorter_turn(heading, towards)
    if move == _TURN_LEFT:
        return x, y, (math.floor(heading / angle + 1e-6) + 1) * angle
    if move == _TURN_RIGHT:
        return x, y, (math.ceil(heading / angle - 1e-6) - 1) * angle
    direction = heading + (0, 2, 1, 3)[move - _FORWARDS] * math.pi / 2
    return x + round(step * math.cos(direction), 6), y + round(step * math.sin(direction), 6), heading


@kernel()
def _changes(last: int, move: int, turn: float) -> int:
    """Return how often the base must stop and start again for a move that follows the `last` one."""
    if move >= _TURN_LEFT:
        return int(move != last)
    return 2 if abs(turn) > 1e-6 else int(move + _FORWARDS != last)


@kernel()
def _last_legs(
    x: float, y: float, heading: float, end_x: float, end_y: float, yaw: float, way: int
) -> Floats:
    """Return five poses that lead from a pose to the end by turns and straight drives, in one of three ways.

    Ways 0 and 1 turn to the end and drive there, forwards or backwards. Way 2 drives on until it meets the line on
    which the robot is to stand, and drives along that. A `yaw` that is not a number leaves the last heading open.
    """
    corner_x, corner_y, along = x, y, heading
    if way == 2:
        aside = (end_y - y) * math.cos(yaw) - (end_x - x) * math.sin(yaw)
        slope = math.sin(heading - yaw)
        ahead = aside / slope if abs(slope) > 0.05 else 0.0 if abs(aside) < _NEAR_ENOUGH else math.nan
        corner_x, corner_y, along = x + ahead * math.cos(heading), y + ahead * math.sin(heading), yaw
    elif math.hypot(end_x - x, end_y - y) > _NEAR_ENOUGH:
        along = math.atan2(end_y - y, end_x - x) + way * math.pi
    ahead = (end_x - corner_x) * math.cos(along) + (end_y - corner_y) * math.sin(along)
    end_x, end_y = corner_x + ahead * math.cos(along), corner_y + ahead * math.sin(along)
    last = along if math.isnan(yaw) else yaw
    return np.array(
        (
            (x, y, heading),
            (corner_x, corner_y, heading),
            (corner_x, corner_y, along),
            (end_x, end_y, along),
            (end_x, end_y, last),
        )
    )


@kernel()
def _cost_of_legs(
    clearance: Counts, free: Mask, outline: Floats, radius: float, poses: Floats, wanted_clearance: int
) -> float:
    """Return the cost of some turns and straight drives, or infinity if one collides or is not a number."""
    total = 0.0
    for index in range(len(poses) - 1):
        (x, y, heading), (next_x, next_y, next_heading) = poses[index], poses[index + 1]
        dx, dy, turn = next_x - x, next_y - y, _shorter_turn(heading, next_heading)
        if math.isnan(dx) or total == math.inf:
            return math.inf
        if abs(dx) + abs(dy) + abs(turn) > 1e-6:
            total += _TRACK_CHANGE_COST * wanted_clearance
            total += _move_cost(
                clearance, free, outline, radius, x, y, heading, dx, dy, turn, wanted_clearance
            )
    return total


@kernel()
def _track_to(poses: Floats, parents: Ints, node: int) -> Floats:
    """Return the poses from the root of a search to a node, with the turn before each drive."""
    chain = [node]
    while parents[chain[-1]] >= 0:
        chain.append(parents[chain[-1]])
    track = poses[np.repeat(np.array(chain[::-1]), 2)]
    track[1:-1:2, 2] = track[2::2, 2]
    return track


@kernel(COUNTS, MASK, POSITIONS, REAL, REAL, REAL, REAL, POSITIONS, REAL, REAL, INT, FLAG, INT, INT)
def find_track(
    clearance: Counts,
    free: Mask,
    outline: Floats,
    radius: float,
    half_width: float,
    start_heading: float,
    end_heading: float,
    reference: Floats,
    step: float,
    angle: float,
    wanted_clearance: int,
    holonomic: bool,
    max_stalled_nodes: int,
    max_nodes: int,
) -> Tuple[Floats, bool]:
    """Return (n, 3) poses that lead from the first point of the path `reference` to its last; and True.

    It is a hybrid A*. A move is a `step` straight, a turn to the next multiple of `angle`, or a turn and a drive to a
    point of the reference path. From the start and near the end it also tries `_last_legs`, so the track ends at the
    exact pose.

    The search gives up after `max_stalled_nodes` that get no further along the reference path. It then returns the
    track to the first pose that got furthest, and False.
    """
    size, headings, last_point = 0.5 * step, round(2 * math.pi / angle), len(reference) - 1
    width, (end_x, end_y) = int(free.shape[1] / size) + 1, reference[-1]
    rest = _costs_to_go(clearance, reference, half_width, wanted_clearance)
    change_cost = _TRACK_CHANGE_COST * wanted_clearance
    best = {-1: 0.0}  # The least cost in each bin of position and heading, or -1 once it is expanded.
    poses, parents = np.empty((max_nodes, 3)), np.empty(max_nodes, np.int64)
    # Each entry: estimate, cost, parent, move, bin, the reference's nearest point, and the pose.
    heap = [(0.0, 0.0, -1, _FORWARDS, -1, 0, reference[0, 0], reference[0, 1], start_heading)]
    count, furthest, furthest_point = 0, 0, 0
    while heap and count < min(max_nodes, furthest + max_stalled_nodes):
        _, cost, parent, last, slot, point, x, y, heading = heapq.heappop(heap)
        if last >= _LAST_LEGS:
            ending = _last_legs(x, y, heading, end_x, end_y, end_heading, last - _LAST_LEGS)
            return np.concatenate((_track_to(poses, parents, parent), ending)), True
        if best[slot] < 0:
            continue
        best[slot] = -1
        poses[count, 0], poses[count, 1], poses[count, 2], parents[count] = x, y, heading, parent
        if point > furthest_point:
            furthest, furthest_point = count, point

        has_turned = last in (_TURN_LEFT, _TURN_RIGHT)  # What begins with a turn was tried before that one.
        is_near = not count or last_point - point < _NEAR_IN_RADII * REFERENCE_POINTS_PER_RADIUS
        for way in range(2 if has_turned else 0, (2 if math.isnan(end_heading) else 3) if is_near else 0):
            ending = _last_legs(x, y, heading, end_x, end_y, end_heading, way)
            total = round(cost + _cost_of_legs(clearance, free, outline, radius, ending, wanted_clearance), 6)
            if total < math.inf:
                heapq.heappush(heap, (total, total, count, _LAST_LEGS + way, slot, point, x, y, heading))

        aim = min(point + REFERENCE_POINTS_PER_RADIUS, last_point)
        first_move = _TURN_LEFT if has_turned or aim == point else _AIM_FORWARDS
        for move in range(first_move, _LAST_LEGS if holonomic else _LEFT):
            to_x, to_y, turned = _move(move, x, y, heading, step, angle, reference[aim])
            # A pose on the reference has a bin of its own, since it may be the only one that fits through a gap.
            place = -2 - aim if move < _TURN_LEFT else int(to_y / size) * width + int(to_x / size)
            slot = place * headings + round(turned / angle) % headings
            least = best[slot] if slot in best else math.inf  # noqa: SIM401 (numba's `get` has no plain type)
            if not _value_at(free, to_x, to_y) or least <= cost:
                continue
            dx, dy, turn = to_x - x, to_y - y, turned - heading
            total = cost + change_cost * _changes(last, move, turn)
            if abs(turn) > 1e-6:
                total += _move_cost(
                    clearance, free, outline, radius, x, y, heading, 0.0, 0.0, turn, wanted_clearance
                )
            if total < least and (dx or dy):
                total += _move_cost(
                    clearance, free, outline, radius, x, y, turned, dx, dy, 0.0, wanted_clearance
                )
            if total < least:
                best[slot], nearest = total, _nearest_point(reference, point, to_x, to_y)
                estimate = total + _HEURISTIC_WEIGHT * _to_go(
                    reference, rest, nearest, radius, to_x, to_y, turned
                )
                drive = move + _FORWARDS if move < _TURN_LEFT else move
                heapq.heappush(
                    heap, (round(estimate, 6), total, count, drive, slot, nearest, to_x, to_y, turned)
                )
        count += 1
    return _track_to(poses, parents, furthest), False
