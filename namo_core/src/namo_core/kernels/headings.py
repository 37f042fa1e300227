"""Kernels for layers that hold a set of headings in each cell.

A set is a 64-bit word. Bit k stands for the heading of k / 64 of a turn from the grid's x axis. The robot can turn on
the spot through a run of neighbouring bits, and step to the next cell at any heading that both cells have.
"""

from __future__ import annotations

import heapq
import math
from typing import Any, Tuple

import numpy as np
from numba import types, uint64

from namo_core.kernels.jit import CELLS, COUNTS, HEADINGS, INT, MASK, REAL, kernel
from namo_core.values.grid import Cells, Counts, Headings, Mask

HEADING_COUNT = 64
EVERY_HEADING = np.uint64(2**HEADING_COUNT - 1)

_NARROW_COST = 0.5
"""A step costs so many times its length more where the robot has no room to turn."""
_TIGHT_COST = 1.0
"""It costs so many times more again for each heading that collides, over each that is free. This centres a route in a
door, and takes it through the wider of two gaps."""


@kernel(MASK, HEADINGS)
def free_headings(solid: Mask, colliding: Headings) -> Headings:
    """Return the headings at which the robot touches no solid cell.

    `colliding` is a square with the headings at which it would touch the cell in that square's middle. Only the rim of
    an obstacle is looked at, since the robot cannot cover its inside without crossing that.
    """
    rows, cols = solid.shape
    free, reach = np.full((rows, cols), EVERY_HEADING), len(colliding) // 2
    for row in range(rows):
        for col in range(cols):
            if not solid[row, col]:
                continue
            free[row, col] = 0
            is_inside = solid[max(row - 1, 0), col] and solid[min(row + 1, rows - 1), col]
            if is_inside and solid[row, max(col - 1, 0)] and solid[row, min(col + 1, cols - 1)]:
                continue
            left, right = max(col - reach, 0), min(col + reach + 1, cols)
            for other in range(max(row - reach, 0), min(row + reach + 1, rows)):
                target, source = free[other, left:right], colliding[other - row + reach, left - col + reach :]
                for index in range(uint64(right - left)):
                    target[index] &= ~source[index]
    return free


@kernel()
def _after_turning(headings: Any, free: Any) -> Any:
    """Return the headings that the robot can turn to from some, if those in `free` are all that it may pass."""
    if free == EVERY_HEADING:
        return free
    one, last = uint64(1), uint64(HEADING_COUNT - 1)
    while True:
        wider = (headings | headings << one | headings >> last | headings >> one | headings << last) & free
        if wider == headings:
            return headings
        headings = wider


@kernel()
def _count(headings: Any) -> int:
    count = 0
    while headings:
        headings &= headings - uint64(1)
        count += 1
    return count


@kernel(HEADINGS, MASK, INT, INT, types.uint64)
def flood_headings(free: Headings, allowed: Mask, row: int, col: int, headings: Any) -> Tuple[Mask, Headings]:
    """Return the `allowed` cells that the robot can get to from some headings in one cell, and its headings there.

    The headings are set only in the cells that it gets to and in which some heading collides. The other cells are
    most of a map, and are filled a stretch of a row at a time.
    """
    rows, cols = free.shape
    reached, turned = np.zeros((rows, cols), np.bool_), np.empty((rows, cols), np.uint64)
    if not (0 <= row < rows and 0 <= col < cols):
        return reached, turned
    stack = [(row, col)][:0]

    def enter(y: int, x: int, arriving: Any) -> None:
        """Step into a cell with some headings, and put it on the stack if the robot gains any there."""
        gained = arriving & free[y, x]
        if reached[y, x]:
            gained = uint64(0) if free[y, x] == EVERY_HEADING else gained & ~turned[y, x]
        if gained and allowed[y, x]:
            if free[y, x] != EVERY_HEADING:
                before = turned[y, x] if reached[y, x] else uint64(0)
                turned[y, x] = before | _after_turning(gained, free[y, x])
            reached[y, x] = True
            stack.append((y, x))

    def is_open(y: int, x: int) -> bool:
        return bool(not reached[y, x] and allowed[y, x] and free[y, x] == EVERY_HEADING)

    enter(row, col, headings)
    while stack:
        row, col = stack.pop()
        first, last, headings = col, col, free[row, col]
        if headings != EVERY_HEADING:
            headings = turned[row, col]
        else:
            while first > 0 and is_open(row, first - 1):
                first -= 1
            while last + 1 < cols and is_open(row, last + 1):
                last += 1
            reached[row, first : last + 1] = True
        for x in (first - 1, last + 1):
            if 0 <= x < cols:
                enter(row, x, headings)
        for y in (row - 1, row + 1):
            follows_open = False  # An open cell is filled from the open one before it.
            for x in range(first, last + 1 if 0 <= y < rows else first):
                is_open_here = is_open(y, x)
                if not (is_open_here and follows_open):
                    enter(y, x, headings)
                follows_open = is_open_here
    return reached, turned


@kernel(HEADINGS, MASK, MASK, MASK, REAL, COUNTS, REAL, INT, INT, types.uint64, CELLS)
def cheapest_chain(
    free: Headings,
    allowed: Mask,
    roomy: Mask,
    known: Mask,
    unknown_cost: float,
    entry_counts: Counts,
    entry_cost: float,
    row: int,
    col: int,
    headings: Any,
    ends: Cells,
) -> Cells:
    """Return the cheapest chain of `allowed` cells from a cell to any of `ends`; none if `flood_headings` finds none.

    It is A* over the runs of free headings in each cell. Costs are in cells. A step outside `known` costs
    `unknown_cost` times its length more, and each rise of `entry_counts` costs `entry_cost`, unless that is 0.
    """
    rows, cols = free.shape
    is_end = np.zeros((rows, cols), np.bool_)
    for y, x in ends:
        is_end[y, x] = True
    bottom, top, left, right = ends[:, 0].min(), ends[:, 0].max(), ends[:, 1].min(), ends[:, 1].max()
    queued, closed = np.zeros((rows, cols), np.uint64), np.zeros((rows, cols), np.uint64)
    least = np.empty((rows, cols), np.float32)
    nodes = [(row, col, -1)]  # Each has its cell and its parent.
    heap = [(0.0, 0.0, row, col, _after_turning(headings & free[row, col], free[row, col]), -1)]
    while heap:
        _, cost, row, col, headings, parent = heapq.heappop(heap)
        if not headings & ~closed[row, col]:
            continue
        closed[row, col] |= headings
        nodes.append((row, col, parent))
        if is_end[row, col]:
            chain = [nodes[-1]]
            while chain[-1][2] >= 0:
                chain.append(nodes[chain[-1][2]])
            return np.array(chain)[::-1, :2].copy()
        for y in range(max(row - 1, 0), min(row + 2, rows)):
            for x in range(max(col - 1, 0), min(col + 2, cols)):
                shared = headings & free[y, x] & free[row, x] & free[y, col] & ~closed[y, x]
                if not (shared and allowed[y, x] and allowed[row, x] and allowed[y, col]):
                    continue
                factor = 1.0 if known[y, x] else 1.0 + unknown_cost
                if not roomy[y, x]:
                    factor += _NARROW_COST + _TIGHT_COST * (HEADING_COUNT / _count(free[y, x]) - 1)
                total = cost + factor * (math.sqrt(2) if y != row and x != col else 1.0)
                if entry_cost and entry_counts[y, x] > entry_counts[row, col]:
                    total += entry_cost * (entry_counts[y, x] - entry_counts[row, col])
                if shared & ~queued[y, x] or total < least[y, x] - 1e-3:
                    turned = _after_turning(shared, free[y, x])
                    queued[y, x] |= turned
                    least[y, x] = total
                    to_go = math.sqrt(max(bottom - y, y - top, 0) ** 2 + max(left - x, x - right, 0) ** 2)
                    heapq.heappush(heap, (total + to_go, total, y, x, turned, len(nodes) - 1))
    return np.empty((0, 2), np.int64)


@kernel(HEADINGS, CELLS, types.uint64)
def passable_cells(free: Headings, cells: Cells, headings: Any) -> int:
    """Return how many of a chain of cells the robot can pass, if it has one of some headings in the first."""
    for index in range(len(cells)):
        here = free[cells[index, 0], cells[index, 1]]
        if not headings & here:
            return index
        headings = _after_turning(headings & here, here)
    return len(cells)
