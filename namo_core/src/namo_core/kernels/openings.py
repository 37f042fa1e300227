"""The search for a way through objects, each of which must be reached before it can be taken away.

A set of objects is a *chain*: an index into rows of (an object, the chain of the others). Chain 0 is empty.
"""

from __future__ import annotations

import heapq
import math
from typing import Any, Tuple

import numpy as np
from numba import uint64

from namo_core.kernels.jit import CELLS, FLAGS, INT, LABELS, MASK, REAL, REALS, kernel
from namo_core.values.grid import Cells, Mask

END = -1
"""In place of an object: the spot is one of the search's ends."""
STRIP = 32
"""Most of a floor is in no zone, so chains are stored only for the strips of so many cells of a row that have one."""


@kernel(INT, INT, CELLS, FLAGS)
def overlay(rows: int, cols: int, windows: Any, masks: Any) -> Tuple[Any, Any, Any]:
    """The chain of the zones that hold each cell, as each strip's index and the strips; and the chains' rows.

    `windows` has each zone's bottom, top, left and right, and `masks` their flattened masks, end to end.
    """
    strip_at, count = np.zeros((rows, cols // STRIP + 1), np.int32), 1
    for bottom, top, left, right in windows:
        for row in range(bottom, top):
            for strip in range(left // STRIP, (right - 1) // STRIP + 1):
                if not strip_at[row, strip]:
                    strip_at[row, strip], count = count, count + 1
    strips = np.zeros((count, STRIP), np.int32)
    owners, rests, longer = [-1], [0], [0]
    offset = 0
    for zone in range(len(windows)):
        for row in range(windows[zone, 0], windows[zone, 1]):
            old = new = -1
            for col in range(windows[zone, 2], windows[zone, 3]):
                if masks[offset]:
                    place = strip_at[row, col // STRIP], col % STRIP
                    if strips[place] != old:
                        old = strips[place]
                        if owners[longer[old]] != zone:
                            longer[old] = len(owners)
                            owners.append(zone)
                            rests.append(old)
                            longer.append(0)
                        new = longer[old]
                    strips[place] = new
                offset += 1
    chains = np.empty((len(owners), 2), np.int64)
    for index in range(len(owners)):
        chains[index, 0], chains[index, 1] = owners[index], rests[index]
    return strip_at, strips, chains


@kernel(MASK, MASK, LABELS, LABELS, CELLS, CELLS, REALS, INT, INT, INT, REAL, REAL)
def cheapest_opening(
    free: Mask,
    sure: Mask,
    strip_at: Any,
    strips: Any,
    chains: Any,
    spots: Any,
    prices: Any,
    row: int,
    col: int,
    stride: int,
    surcharge: float,
    haste: float,
) -> Tuple[Any, Any, Cells]:
    """A* over every `stride`-th row and column, from a cell to the first end among `spots`.

    A spot is a row, a column, the object that can be grasped there or `END`, and the chain that is in the
    gripper's way. Each node keeps the set of objects that must go for the robot to get there. A zone can be
    entered once a spot of its object is reached, and brings that spot's set with it. The cost is the length in
    cells, `surcharge` more of it outside `sure`, and the positive `prices` of the set's objects. `haste`
    is the weight of the distance to go.

    Returns the spots to visit in order, the last an end, or none; then each node's parent and its cell. The
    spots are the first nodes.
    """
    height, width = (free.shape[0] - 1) // stride + 1, (free.shape[1] - 1) // stride + 1
    start, objects = len(spots), len(prices)
    count = start + 1 + height * width
    cells = np.empty((count, 2), np.int64)
    cells[start, 0], cells[start, 1] = row, col
    for node_row in range(height):
        for node_col in range(width):
            node = start + 1 + node_row * width + node_col
            cells[node, 0], cells[node, 1] = node_row * stride, node_col * stride

    near = np.empty(start + 25, np.int64)

    def around(node: int, reach: int) -> int:
        """Puts the lattice nodes near a node into `near`, and returns how many."""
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

    # Linked lists: the spots beside each lattice node, and the nodes that wait for each object.
    beside, waiting = np.zeros(count, np.int32), np.zeros(objects, np.int64)
    links: Any = [(0, 0)]
    for spot in range(start):
        cells[spot, 0], cells[spot, 1] = spots[spot, 0], spots[spot, 1]
        for index in range(around(spot, 1)):
            links.append((spot, np.int64(beside[near[index]])))
            beside[near[index]] = len(links) - 1

    ends = spots[spots[:, 2] == END]
    bottom, top, left, right = ends[:, 0].min(), ends[:, 0].max(), ends[:, 1].min(), ends[:, 1].max()
    words = objects // 63 + 1
    # A node whose set is its parent's shares that row, so most of this is never touched.
    sets = np.empty((count, words), np.int64)
    sets[start] = 0
    set_of, paid = np.full(count, start, np.int32), np.zeros(count)
    length, cost = np.zeros(count), np.full(count, np.inf)
    parent, closed = np.full(count, -1, np.int32), np.zeros(count, np.bool_)
    grasped_at = np.full(objects, -1, np.int64)
    bits, met = np.zeros(words, np.int64), np.empty(8 * stride + 2, np.int64)
    heap, todo, order = [(0.0, start)], [start for _ in range(0)], [start for _ in range(0)]

    def chain_at(cell_row: int, cell_col: int) -> Any:
        return strips[uint64(strip_at[uint64(cell_row), uint64(cell_col // STRIP)]), uint64(cell_col % STRIP)]

    def cross(node: int, other: int) -> int:
        """Puts into `met` the chains that an edge enters, and returns how many; -1 if it leaves `free`."""
        here, there = cells[node, 0], cells[node, 1]
        rise, run = cells[other, 0] - here, cells[other, 1] - there
        filled, last, error = 0, chain_at(here, there), abs(run) - abs(rise)
        for _ in range(abs(rise) + abs(run)):
            if error == 0 and not free[here + np.sign(rise), there]:
                return -1
            if error >= 0:
                there, error = there + np.sign(run), error - 2 * abs(rise)
            else:
                here, error = here + np.sign(rise), error + 2 * abs(run)
            if not free[here, there]:
                return -1
            chain = chain_at(here, there)
            if chain != last:
                last = met[filled] = chain
                filled += 1
        return filled

    def join(node: int) -> float:
        """Adds a node's set to `bits`, and returns the price of the new members."""
        added = 0.0
        for word in range(words):
            new, member = sets[set_of[node], word] & ~bits[word], 63 * word
            bits[word] |= new
            while new:
                added += prices[member] * (new & 1)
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
            owner = spots[node, 2]
            if owner == END:
                final = sets[set_of[node]]
                needed = [each for each in order if final[spots[each, 2] // 63] >> (spots[each, 2] % 63) & 1]
                needed.append(node)
                return np.array(needed), parent, cells
            if grasped_at[owner] < 0:
                grasped_at[owner], link = node, waiting[owner]
                order.append(node)
                while link:
                    todo.append(links[link][0])
                    link = links[link][1]
            continue

        filled, link = around(node, 2 if node == start else 1), np.int64(beside[node])
        while link:
            near[filled], link = links[link]
            filled += 1
        for index in range(filled):
            other = near[index]
            if closed[other]:
                continue
            rise, run = cells[other, 0] - cells[node, 0], cells[other, 1] - cells[node, 1]
            step = math.sqrt(rise * rise + run * run)
            if not sure[cells[other, 0], cells[other, 1]]:
                step *= 1 + surcharge
            if length[node] + step + paid[node] >= cost[other]:
                continue
            crossed = cross(node, other)
            if crossed < 0:
                continue
            if other < start:
                met[crossed] = spots[other, 3]
                crossed += 1
            for word in range(words if crossed else 0):
                bits[word] = sets[set_of[node], word]
            price, travelled, missing = paid[node], length[node], -1
            for each in range(crossed):
                chain = met[each]
                while chain and missing < 0:
                    owner, chain = chains[chain, 0], chains[chain, 1]
                    if grasped_at[owner] < 0:
                        missing = owner
                    elif not bits[owner // 63] >> (owner % 63) & 1:
                        price += join(grasped_at[owner])
                        travelled = max(travelled, length[grasped_at[owner]])
            if missing >= 0:
                if not waiting[missing] or links[waiting[missing]][0] != node:
                    links.append((node, waiting[missing]))
                    waiting[missing] = len(links) - 1
                continue
            if other < start and spots[other, 2] != END:
                bits[spots[other, 2] // 63] |= 1 << (spots[other, 2] % 63)
                price += prices[spots[other, 2]]
            total = travelled + step + price
            if total >= cost[other]:
                continue
            set_of[other] = set_of[node]
            if price > paid[node]:
                set_of[other] = other
                for word in range(words):
                    sets[other, word] = bits[word]
            length[other], cost[other], paid[other], parent[other] = travelled + step, total, price, node
            rise = max(bottom - cells[other, 0], cells[other, 0] - top, 0)
            run = max(left - cells[other, 1], cells[other, 1] - right, 0)
            heapq.heappush(heap, (total + haste * math.sqrt(rise * rise + run * run), other))
    return np.zeros(0, np.int64), parent, cells
