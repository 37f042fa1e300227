"""The search for a route through objects, each of which must be reached before it can be removed.

A list of objects is stored as a *chain*: an index into rows of (an object, the chain of the others). Chain 0 is empty.
"""

from __future__ import annotations

import heapq
import math
from typing import Any, Tuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from namo_core.kernels.jit import CELLS, FLAGS, INT, LABELS, MASK, REAL, REALS, kernel
from namo_core.values.grid import Cells, Floats, Ints, Mask

Labels = NDArray[np.int32]

END = -1
"""Stands in place of an object's index in a target that is one of the search's ends."""
STRIP = 32
"""The cells in one strip of a row. Most of a map is far from any object, so only strips near one store chains."""


@kernel(INT, INT, CELLS, FLAGS)
def overlay(rows: int, cols: int, windows: Ints, masks: Mask) -> Tuple[Labels, Labels, Ints]:
    """Return, for each cell, the chain of the objects whose inflated footprints hold it.

    `windows` has the bottom, top, left and right of each inflated footprint, and `masks` their flattened masks, end to
    end. The result is `strip_at`, `strips` and the rows of the chains. The chain of a cell is `strips[strip_at[row, col
    // STRIP], col % STRIP]`.
    """
    strip_at, count = np.zeros((rows, cols // STRIP + 1), np.int32), 1
    for bottom, top, left, right in windows:
        for row in range(bottom, top):
            for strip in range(left // STRIP, (right - 1) // STRIP + 1):
                if not strip_at[row, strip]:
                    strip_at[row, strip], count = count, count + 1
    strips = np.zeros((count, STRIP), np.int32)
    owners, rests, extended = [-1], [0], [0]
    offset = 0
    for item in range(len(windows)):
        for row in range(windows[item, 0], windows[item, 1]):
            old = new = -1
            for col in range(windows[item, 2], windows[item, 3]):
                if masks[offset]:
                    place = strip_at[row, col // STRIP], col % STRIP
                    if strips[place] != old:
                        old = strips[place]
                        if owners[extended[old]] != item:
                            extended[old] = len(owners)
                            owners.append(item)
                            rests.append(old)
                            extended.append(0)
                        new = extended[old]
                    strips[place] = new
                offset += 1
    chains = np.empty((len(owners), 2), np.int64)
    for index in range(len(owners)):
        chains[index, 0], chains[index, 1] = owners[index], rests[index]
    return strip_at, strips, chains


@kernel(MASK, MASK, LABELS, LABELS, CELLS, CELLS, REALS, INT, INT, INT, REAL, REAL)
def cheapest_opening(
    free: Mask,
    known: Mask,
    strip_at: Labels,
    strips: Labels,
    chains: Ints,
    targets: Ints,
    object_costs: Floats,
    row: int,
    col: int,
    stride: int,
    unknown_cost: float,
    heuristic_weight: float,
) -> Tuple[Ints, Labels, Cells]:
    """Find which objects to remove, and in what order, to get from a cell to an end among `targets`.

    It is an A* search over every `stride`-th row and column. `strip_at`, `strips` and `chains` come from `overlay`.
    Each row of `targets` has a row, a column, the object that can be grasped there or `END`, and the chain of the
    objects that block that grasp.

    Each node keeps the set of objects that must be removed for the robot to get there. An object's inflated footprint
    can be entered once one of its targets has been reached, and entering it adds that target's set.

    The cost is the length in cells, with `unknown_cost` more for each cell of it outside `known`, plus the positive
    `object_costs` of the set. `heuristic_weight` multiplies the distance to go.

    Returns the targets to visit in order, of which the last is an end, or none if the search fails. Then come each
    node's parent and each node's cell. The targets are the first nodes.
    """
    height, width = (free.shape[0] - 1) // stride + 1, (free.shape[1] - 1) // stride + 1
    start, objects = len(targets), len(object_costs)
    count = start + 1 + height * width
    cells = np.empty((count, 2), np.int64)
    cells[start, 0], cells[start, 1] = row, col
    for node_row in range(height):
        for node_col in range(width):
            node = start + 1 + node_row * width + node_col
            cells[node, 0], cells[node, 1] = node_row * stride, node_col * stride

    near = np.empty(start + 25, np.int64)

    def around(node: int, reach: int) -> int:
        """Put the lattice nodes within `reach` steps of a node into `near`, and return their number."""
        middle_row, middle_col = (
            (cells[node, 0] + stride // 2) // stride,
            (cells[node, 1] + stride // 2) // stride,
        )
        filled = 0
        for node_row in range(max(middle_row - reach, 0), min(middle_row + reach + 1, height)):
            for node_col in range(max(middle_col - reach, 0), min(middle_col + reach + 1, width)):
                near[filled] = start + 1 + node_row * width + node_col
                filled += 1
        return filled

    # Linked lists: the targets beside each lattice node, and the nodes that wait for each object.
    targets_beside, waiting = np.zeros(count, np.int32), np.zeros(objects, np.int64)
    links: Any = [(0, 0)]
    for target in range(start):
        cells[target, 0], cells[target, 1] = targets[target, 0], targets[target, 1]
        for index in range(around(target, 1)):
            links.append((target, np.int64(targets_beside[near[index]])))
            targets_beside[near[index]] = len(links) - 1

    ends = targets[targets[:, 2] == END]
    bottom, top, left, right = ends[:, 0].min(), ends[:, 0].max(), ends[:, 1].min(), ends[:, 1].max()
    # A set of objects is a row of `sets`, with one bit for each object and 63 bits in each word.
    words = objects // 63 + 1
    # A node whose set is its parent's shares that row, so most of this is never touched.
    sets = np.empty((count, words), np.int64)
    sets[start] = 0
    set_of, set_cost_of = np.full(count, start, np.int32), np.zeros(count)
    length, cost = np.zeros(count), np.full(count, np.inf)
    parent, closed = np.full(count, -1, np.int32), np.zeros(count, np.bool_)
    grasped_at = np.full(objects, -1, np.int64)
    bits, entered = np.zeros(words, np.int64), np.empty(8 * stride + 2, np.int64)
    # `todo` has the nodes to expand again, because an object that they waited for can now be grasped. `order` has
    # the targets at which objects are grasped. The comprehensions tell numba the type of these empty lists.
    heap, todo, order = [(0.0, start)], [start for _ in range(0)], [start for _ in range(0)]

    def chain_at(cell_row: int, cell_col: int) -> Any:
        return strips[uint64(strip_at[uint64(cell_row), uint64(cell_col // STRIP)]), uint64(cell_col % STRIP)]

    def cross(node: int, other: int) -> int:
        """Put the chains that an edge enters into `entered`, and return their number; -1 if it leaves `free`."""
        at_row, at_col = cells[node, 0], cells[node, 1]
        rise, run = cells[other, 0] - at_row, cells[other, 1] - at_col
        filled, last, error = 0, chain_at(at_row, at_col), abs(run) - abs(rise)
        for _ in range(abs(rise) + abs(run)):
            if error == 0 and not free[at_row + np.sign(rise), at_col]:
                return -1
            if error >= 0:
                at_col, error = at_col + np.sign(run), error - 2 * abs(rise)
            else:
                at_row, error = at_row + np.sign(rise), error + 2 * abs(run)
            if not free[at_row, at_col]:
                return -1
            chain = chain_at(at_row, at_col)
            if chain != last:
                last = entered[filled] = chain
                filled += 1
        return filled

    def join(node: int) -> float:
        """Add a node's set to `bits`, and return the cost of the new members."""
        added = 0.0
        for word in range(words):
            new, member = sets[set_of[node], word] & ~bits[word], 63 * word
            bits[word] |= new
            while new:
                added += object_costs[member] * (new & 1)
                new, member = new >> 1, member + 1
        return added

    while heap or todo:
        if todo:
            node = todo.pop()
        else:
            node = heapq.heappop(heap)[1]
            if closed[node]:
                continue
            closed[node] = True
        if node < start:
            owner = targets[node, 2]
            if owner == END:
                final = sets[set_of[node]]
                needed = [
                    each for each in order if final[targets[each, 2] // 63] >> (targets[each, 2] % 63) & 1
                ]
                needed.append(node)
                return np.array(needed), parent, cells
            if grasped_at[owner] < 0:
                grasped_at[owner], link = node, waiting[owner]
                order.append(node)
                while link:
                    todo.append(links[link][0])
                    link = links[link][1]
            continue

        filled, link = around(node, 2 if node == start else 1), np.int64(targets_beside[node])
        while link:
            near[filled], link = links[link]
            filled += 1
        for index in range(filled):
            other = near[index]
            if closed[other]:
                continue
            rise, run = cells[other, 0] - cells[node, 0], cells[other, 1] - cells[node, 1]
            step = math.sqrt(rise * rise + run * run)
            if not known[cells[other, 0], cells[other, 1]]:
                step *= 1 + unknown_cost
            if length[node] + step + set_cost_of[node] >= cost[other]:
                continue
            crossed = cross(node, other)
            if crossed < 0:
                continue
            if other < start:
                entered[crossed] = targets[other, 3]
                crossed += 1
            for word in range(words if crossed else 0):
                bits[word] = sets[set_of[node], word]
            set_cost, travelled, missing = set_cost_of[node], length[node], -1
            for each in range(crossed):
                chain = entered[each]
                while chain and missing < 0:
                    owner, chain = chains[chain, 0], chains[chain, 1]
                    if grasped_at[owner] < 0:
                        missing = owner
                    elif not bits[owner // 63] >> (owner % 63) & 1:
                        set_cost += join(grasped_at[owner])
                        travelled = max(travelled, length[grasped_at[owner]])
            if missing >= 0:
                if not waiting[missing] or links[waiting[missing]][0] != node:
                    links.append((node, waiting[missing]))
                    waiting[missing] = len(links) - 1
                continue
            if other < start and targets[other, 2] != END:
                bits[targets[other, 2] // 63] |= 1 << (targets[other, 2] % 63)
                set_cost += object_costs[targets[other, 2]]
            total = travelled + step + set_cost
            if total >= cost[other]:
                continue
            set_of[other] = set_of[node]
            if set_cost > set_cost_of[node]:
                set_of[other] = other
                for word in range(words):
                    sets[other, word] = bits[word]
            length[other], cost[other], set_cost_of[other], parent[other] = (
                travelled + step,
                total,
                set_cost,
                node,
            )
            rise = max(bottom - cells[other, 0], cells[other, 0] - top, 0)
            run = max(left - cells[other, 1], cells[other, 1] - right, 0)
            heapq.heappush(heap, (total + heuristic_weight * math.sqrt(rise * rise + run * run), other))
    return np.zeros(0, np.int64), parent, cells
