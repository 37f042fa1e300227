"""Straight lines and shortest paths between cells."""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np
from numba import uint64

from namo_core.kernels.jit import CELLS, COUNTS, INT, MASK, kernel, written
from namo_core.values.grid import Cells, Mask

# Whole-number costs make ties exact, so every machine breaks them alike.
STRAIGHT = 70
DIAGONAL = 99
_NO_WAY = 1 << 40
_INDEX_BITS = 26
_ROW_STEPS = (1, 1, -1, -1, 0, 1, 0, -1)
_COL_STEPS = (1, -1, 1, -1, 1, 0, -1, 0)
_OPEN, _CLOSED, _TOLLED = 0, 1, 2
"""The states of a node. The last is closed too, with an edge that pays a toll."""
_LABELS = (written("int64"), written("int32"), written("uint8"))


@kernel()
def _length(height: int, width: int) -> int:
    if height == 0 or width == 0:
        return STRAIGHT * (height + width)
    return DIAGONAL * height if height == width else round(STRAIGHT * math.sqrt(height**2 + width**2))


@kernel(MASK, COUNTS, INT, INT, INT, INT, INT)
def line_cost(free: Mask, tolls: Any, price: int, row: int, col: int, end_row: int, end_col: int) -> int:
    """The cost of the straight line between two cell centres, or -1 if it touches a cell that is not free.

    Each unit by which `tolls` rises on the way costs `price`. With a price of 0, `tolls` is not read.
    """
    height, width = abs(end_row - row), abs(end_col - col)
    up, right = (1 if end_row > row else -1), (1 if end_col > col else -1)
    cost = _length(height, width)
    if not free[row, col]:
        return -1
    error = width - height
    while row != end_row or col != end_col:
        toll = highest = tolls[row, col] if price else 0
        if error == 0:
            if not (free[row + up, col] and free[row, col + right]):
                return -1
            if price:  # The line touches both cells beside the corner.
                highest = max(toll, tolls[row + up, col], tolls[row, col + right])
            row, col, error = row + up, col + right, 2 * (width - height)
        elif error > 0:
            col, error = col + right, error - 2 * height
        else:
            row, error = row + up, error + 2 * width
        if not free[row, col]:
            return -1
        if price:
            cost += price * (max(highest, tolls[row, col]) - toll)
    return cost


@kernel()
def _nodes_around(index: int, stride: int, count: int, margin: int) -> Any:
    """The lattice indices on both sides of a cell index, and `margin` more each way."""
    return range(max(index // stride - margin, 0), min((index + stride - 1) // stride + margin + 1, count))


@kernel()
def _least_to_start(node_row: int, node_col: int, row: int, col: int, stride: int) -> int:
    """A lower bound on the cost from the lattice nodes round a cell to another node."""
    margin = 1 if stride > 1 else 0
    rise = max(row // stride - margin - node_row, node_row - (row + stride - 1) // stride - margin, 0)
    run = max(col // stride - margin - node_col, node_col - (col + stride - 1) // stride - margin, 0)
    return stride * (STRAIGHT * max(rise, run) + (DIAGONAL - STRAIGHT) * min(rise, run))


@kernel()
def _rise(heap: Any, place: Any, key: int) -> None:
    """Puts a key into a free place of a binary heap, or above it. With numba's heapq a search takes twice as long."""
    one = uint64(1)
    while place > uint64(0) and heap[(place - one) >> one] > key:
        heap[place], place = heap[(place - one) >> one], (place - one) >> one
    heap[place] = key


@kernel()
def _push(heap: Any, size: int, key: int) -> int:
    """Returns the new size. The heap must have room."""
    _rise(heap, uint64(size), key)
    return size + 1


@kernel()
def _pop(heap: Any, size: int) -> int:
    """Drops the least key, and returns the new size."""
    one, place, child, last = uint64(1), uint64(0), uint64(1), uint64(size - 1)
    while child < last:
        child += uint64(heap[child + one] < heap[child])
        heap[place], place, child = heap[child], child, child + child + one
    _rise(heap, place, heap[last])
    return size - 1


def new_labels(cells: Tuple[int, ...], stride: int) -> Tuple[Any, Any, Any]:
    """For each node of a lattice: its cost to go, the end that it leads straight to, and its state."""
    shape = [(count - 1) // stride + 1 for count in cells]
    return np.full(shape, _NO_WAY, np.int64), np.full(shape, -1, np.int32), np.zeros(shape, np.uint8)


def shortest_path(
    free: Mask,
    tolls: Any,
    price: int,
    known: Mask,
    surcharge: int,
    row: int,
    col: int,
    ends: Cells,
    stride: int,
) -> Cells:
    """The corners of a cheapest way from a cell to any of `ends`; none if the lattice holds no way.

    A* runs over every `stride`-th row and column, and checks each edge cell by cell. It searches backwards
    and settles every tie, so the way on from a node does not depend on where the search started: two paths
    that meet stay together. Costs are those of `line_cost`, with `surcharge` percent of the length added
    for an edge that ends outside `known`.
    """
    labels = new_labels(free.shape, stride)
    return resume_search(free, tolls, price, known, surcharge, row, col, ends, stride, *labels)[0]


@kernel(CELLS, INT, INT, INT, INT, INT, *_LABELS)
def forget_beyond(
    boxes: Any,
    row: int,
    col: int,
    cost: int,
    surcharge: int,
    stride: int,
    to_go: Any,
    end_of: Any,
    state: Any,
) -> None:
    """Makes the labels of a search from a cell, which found a way at `cost`, hold after a change within `boxes`.

    No way through a changed cell is cheaper than the least cost to go there, so only the labels above that are
    dropped. The nodes that border on them are opened again.
    """
    (height, width), limit = to_go.shape, _NO_WAY
    for box in boxes:
        for node_row in range(max(box[0] // stride - 3, 0), min(box[1] // stride + 4, height)):
            for node_col in range(max(box[2] // stride - 3, 0), min(box[3] // stride + 4, width)):
                # The search has closed every node whose cost to go is below this.
                unseen = cost - _least_to_start(node_row, node_col, row, col, stride)
                limit = min(limit, to_go[node_row, node_col], unseen)
    if limit == _NO_WAY:
        return
    rim = limit - stride * DIAGONAL * (100 + surcharge) // 100 - 1
    for node_row in range(height):
        costs, ends, states = to_go[node_row], end_of[node_row], state[node_row]
        for node_col in range(width):
            is_kept = costs[node_col] < limit
            states[node_col] = (costs[node_col] < rim) & (states[node_col] == _CLOSED)
            ends[node_col] = ends[node_col] if is_kept else -1
            costs[node_col] = costs[node_col] if is_kept else _NO_WAY


@kernel(MASK, COUNTS, INT, MASK, INT, INT, INT, CELLS, INT, *_LABELS)
def resume_search(
    free: Mask,
    tolls: Any,
    price: int,
    known: Mask,
    surcharge: int,
    row: int,
    col: int,
    ends: Cells,
    stride: int,
    costs: Any,
    first_ends: Any,
    states: Any,
) -> Tuple[Cells, int]:
    """`shortest_path` and its cost, going on from the labels of an earlier search to the same ends."""
    height, width = costs.shape
    to_go, end_of, closed = costs.ravel(), first_ends.ravel(), states.ravel()
    margin = 1 if stride > 1 else 0
    low_row, high_row = row // stride - margin, (row + stride - 1) // stride + margin
    low_col, high_col = col // stride - margin, (col + stride - 1) // stride + margin

    def key(node_row: int, node_col: int) -> int:
        node = node_row * width + node_col
        return (to_go[node] + _least_to_start(node_row, node_col, row, col, stride)) << _INDEX_BITS | node

    def edge(from_row: int, from_col: int, to_row: int, to_col: int) -> int:
        cost = line_cost(free, tolls, price, from_row, from_col, to_row, to_col)
        if cost > 0 and surcharge and not known[to_row, to_col]:
            cost += _length(abs(to_row - from_row), abs(to_col - from_col)) * surcharge // 100
        return cost

    cols, is_free, toll_at, is_known = free.shape[1], free.ravel(), tolls.ravel(), known.ravel()

    def lattice_edge(to_cell: int, way: int) -> int:
        """`edge` for the step in one of the eight directions that ends in a free cell, by its flat index."""
        up, right = _ROW_STEPS[way] * cols, _COL_STEPS[way]
        length, cell, rises = stride * (DIAGONAL if way < 4 else STRAIGHT), to_cell, 0
        passable = True
        for _ in range(stride):
            cell -= up + right
            passable &= is_free[uint64(cell)]
            if way < 4:
                passable &= is_free[uint64(cell + up)] & is_free[uint64(cell + right)]
        if not passable:
            return -1
        cell = to_cell
        for _ in range(stride if price else 0):
            at, before = uint64(cell), uint64(cell - up - right)
            one, other = uint64(cell - up), uint64(cell - right)
            highest = max(toll_at[at], toll_at[before], toll_at[one], toll_at[other])
            rises += int(highest - toll_at[before])
            cell -= up + right
        return length + price * rises + (0 if is_known[uint64(to_cell)] else length * surcharge // 100)

    states[max(low_row, 0) : high_row + 1, max(low_col, 0) : high_col + 1] = _OPEN
    heap, size = np.empty(height * width + 16 * len(ends), np.int64), 0
    for node in range(height * width):
        if (to_go[node] < _NO_WAY) & (closed[node] == _OPEN):
            size = _push(heap, size, key(node // width, node % width))
    best, first, last = _NO_WAY, -1, -1
    longest = stride * DIAGONAL * (100 + surcharge) // 100
    end_margin = margin if len(ends) < 16 else 0
    for index in range(len(ends)):
        end_row, end_col = ends[index, 0], ends[index, 1]
        if max(abs(end_row - row), abs(end_col - col)) <= 2 * stride * margin:
            cost = edge(row, col, end_row, end_col)
            if 0 <= cost < best:
                best, last = cost, index
        for node_row in _nodes_around(end_row, stride, height, end_margin):
            for node_col in _nodes_around(end_col, stride, width, end_margin):
                node = node_row * width + node_col
                if to_go[node] > 0:
                    cost = edge(node_row * stride, node_col * stride, end_row, end_col)
                    if 0 <= cost < to_go[node]:
                        to_go[node], end_of[node] = cost, index
                        size = _push(heap, size, key(node_row, node_col))

    while size and heap[0] >> _INDEX_BITS <= best:
        node = heap[0] & ((1 << _INDEX_BITS) - 1)
        size = _pop(heap, size)
        if size + 8 > len(heap):
            heap = np.concatenate((heap, heap))
        if closed[node]:
            continue
        closed[node] = _CLOSED
        node_row, node_col = node // width, node % width
        here_row, here_col = node_row * stride, node_col * stride
        if low_row <= node_row <= high_row and low_col <= node_col <= high_col:
            cost = edge(row, col, here_row, here_col)
            if cost >= 0 and (to_go[node] + cost, node) < (best, first):
                best, first = to_go[node] + cost, node
        for way in range(8 if free[here_row, here_col] else 0):
            from_row, from_col = node_row - _ROW_STEPS[way], node_col - _COL_STEPS[way]
            if not (0 <= from_row < height and 0 <= from_col < width):
                continue
            other = from_row * width + from_col
            if to_go[other] <= to_go[node] + stride * (DIAGONAL if way < 4 else STRAIGHT):
                continue
            cost = lattice_edge(here_row * cols + here_col, way)
            if cost > longest:
                closed[node] = _TOLLED
            if cost >= 0 and to_go[node] + cost < to_go[other]:
                to_go[other], end_of[other] = to_go[node] + cost, -1
                size = _push(heap, size, key(from_row, from_col))

    if best == _NO_WAY:
        return np.empty((0, 2), np.int64), best
    corners = [(row, col)]
    node = first
    while node >= 0:
        node_row, node_col = node // width, node % width
        here_row, here_col = node_row * stride, node_col * stride
        corners.append((here_row, here_col))
        last = end_of[node]
        if last >= 0:
            break
        for way in range(8):
            to_row, to_col = node_row + _ROW_STEPS[way], node_col + _COL_STEPS[way]
            if 0 <= to_row < height and 0 <= to_col < width:
                cost = edge(here_row, here_col, to_row * stride, to_col * stride)
                if cost >= 0 and to_go[to_row * width + to_col] + cost == to_go[node]:
                    node = to_row * width + to_col
                    break
    corners.append((ends[last, 0], ends[last, 1]))
    result = np.empty((len(corners), 2), np.int64)
    for index in range(len(corners)):
        result[index, 0], result[index, 1] = corners[index]
    return result, best


@kernel(MASK, COUNTS, CELLS)
def straighten(free: Mask, tolls: Any, corners: Cells) -> Any:
    """The indices of the corners to keep, when those go that a straight line over free cells can pass by.

    The line touches no cell with a toll; `tolls` may be empty.
    """
    keep, price = np.arange(len(corners)), _NO_WAY if tolls.size else 0

    def sees(first: int, second: int) -> bool:
        row, col = corners[first, 0], corners[first, 1]
        cost = line_cost(free, tolls, price, row, col, corners[second, 0], corners[second, 1])
        return 0 <= cost < _NO_WAY and not (price and tolls[row, col])

    for _ in range(2):
        kept, seen = min(len(keep), 1), 0
        while seen < len(keep) - 1:
            # Leaps that double and then halve find a far corner in few tests, however long the straight.
            anchor, seen, leap, is_growing = keep[seen], seen + 1, 1, True
            while leap:
                is_seen = seen + leap < len(keep) and sees(anchor, keep[seen + leap])
                is_growing &= is_seen
                seen, leap = seen + leap * is_seen, 2 * leap if is_growing else leap // 2
            keep[kept], kept = keep[seen], kept + 1
        keep = keep[:kept]
    return keep
