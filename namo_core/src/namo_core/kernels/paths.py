"""Kernels for straight lines and shortest paths between cells.

The searches run on a *lattice*: the cells in every `stride`-th row and column. A path pays for its length, and
`entry_cost` for each unit by which the layer `entry_counts` rises along it. With the number of inflated footprints on
each cell as that layer, it pays once for each object that it enters.
"""

from __future__ import annotations

import math
from typing import Any, Tuple

import numpy as np
from numba import uint64
from numpy.typing import NDArray

from namo_core.kernels.jit import CELLS, COUNTS, INT, MASK, kernel, written
from namo_core.values.grid import Cells, Counts, Ints, Mask

Labels = Tuple[Ints, NDArray[np.int32], Counts]
"""What a search knows of each lattice node: its cost to go, the end that it leads straight to, and its state."""

# The costs of a straight and a diagonal step of one cell. Whole numbers make ties exact, so every machine breaks
# them alike.
STRAIGHT = 70
DIAGONAL = 99
_NO_PATH = 1 << 40
_INDEX_BITS = 26
"""A key in the heap has a node's index in this many low bits, and its estimated total cost above them."""
# The eight directions. The first four are diagonal.
_ROW_STEPS = (1, 1, -1, -1, 0, 1, 0, -1)
_COL_STEPS = (1, -1, 1, -1, 1, 0, -1, 0)
_OPEN, _CLOSED, _CLOSED_AT_ENTRY = 0, 1, 2
"""The states of a node. The last is closed too, and has an edge that pays an entry cost."""
_LABELS = (written("int64"), written("int32"), written("uint8"))


@kernel()
def _length(height: int, width: int) -> int:
    """Return the cost of the length of a line that crosses `height` rows and `width` columns."""
    if height == 0 or width == 0:
        return STRAIGHT * (height + width)
    return DIAGONAL * height if height == width else round(STRAIGHT * math.sqrt(height**2 + width**2))


@kernel(MASK, COUNTS, INT, INT, INT, INT, INT)
def line_cost(
    free: Mask, entry_counts: Counts, entry_cost: int, row: int, col: int, end_row: int, end_col: int
) -> int:
    """Return the cost of the straight line between two cell centres, or -1 if it touches a cell that is not free.

    If `entry_cost` is 0, `entry_counts` is not read, and may be empty.
    """
    height, width = abs(end_row - row), abs(end_col - col)
    up, right = (1 if end_row > row else -1), (1 if end_col > col else -1)
    cost = _length(height, width)
    if not free[row, col]:
        return -1
    error = width - height
    while row != end_row or col != end_col:
        count = highest = entry_counts[row, col] if entry_cost else 0
        if error == 0:
            if not (free[row + up, col] and free[row, col + right]):
                return -1
            if entry_cost:  # The line touches both cells beside the corner.
                highest = max(count, entry_counts[row + up, col], entry_counts[row, col + right])
            row, col, error = row + up, col + right, 2 * (width - height)
        elif error > 0:
            col, error = col + right, error - 2 * height
        else:
            row, error = row + up, error + 2 * width
        if not free[row, col]:
            return -1
        if entry_cost:
            cost += entry_cost * (max(highest, entry_counts[row, col]) - count)
    return cost


@kernel()
def _nodes_around(index: int, stride: int, count: int, margin: int) -> range:
    """Return the lattice indices on both sides of a cell's index, and `margin` more on each side."""
    return range(max(index // stride - margin, 0), min((index + stride - 1) // stride + margin + 1, count))


@kernel()
def _least_to_start(node_row: int, node_col: int, row: int, col: int, stride: int) -> int:
    """Return a lower bound on the cost between a node and the lattice nodes round the start cell (`row`, `col`)."""
    margin = 1 if stride > 1 else 0
    rise = max(row // stride - margin - node_row, node_row - (row + stride - 1) // stride - margin, 0)
    run = max(col // stride - margin - node_col, node_col - (col + stride - 1) // stride - margin, 0)
    return stride * (STRAIGHT * max(rise, run) + (DIAGONAL - STRAIGHT) * min(rise, run))


@kernel()
def _sift_up(heap: Ints, place: Any, key: int) -> None:
    """Put a key into a free place of a binary heap, or above it.

    The heap is written out here because a search takes twice as long with numba's heapq.
    """
    one = uint64(1)
    while place > uint64(0) and heap[(place - one) >> one] > key:
        heap[place], place = heap[(place - one) >> one], (place - one) >> one
    heap[place] = key


@kernel()
def _push(heap: Ints, size: int, key: int) -> int:
    """Add a key to a heap that has room for it, and return the new size."""
    _sift_up(heap, uint64(size), key)
    return size + 1


@kernel()
def _pop(heap: Ints, size: int) -> int:
    """Drop the least key of a heap, and return the new size."""
    one, place, child, last = uint64(1), uint64(0), uint64(1), uint64(size - 1)
    while child < last:
        child += uint64(heap[child + one] < heap[child])
        heap[place], place, child = heap[child], child, child + child + one
    _sift_up(heap, place, heap[last])
    return size - 1


def new_labels(cells: Tuple[int, ...], stride: int) -> Labels:
    """Return the labels with which a search begins, for a grid whose shape is `cells`."""
    shape = [(count - 1) // stride + 1 for count in cells]
    return np.full(shape, _NO_PATH, np.int64), np.full(shape, -1, np.int32), np.zeros(shape, np.uint8)


def shortest_path(
    free: Mask,
    entry_counts: Counts,
    entry_cost: int,
    known: Mask,
    unknown_percent: int,
    row: int,
    col: int,
    ends: Cells,
    stride: int,
) -> Cells:
    """Return the corners of a cheapest path from a cell to any of `ends`, or no corners if the lattice has no path.

    It is an A* search on the lattice that checks each edge cell by cell. It searches backwards and settles every tie,
    so the path onwards from a node does not depend on where the search started: two paths that meet stay together.
    Costs are those of `line_cost`. An edge that ends outside `known` costs `unknown_percent` percent of its length
    more.
    """
    labels = new_labels(free.shape, stride)
    return resume_search(
        free, entry_counts, entry_cost, known, unknown_percent, row, col, ends, stride, *labels
    )[0]


@kernel(CELLS, INT, INT, INT, INT, INT, *_LABELS)
def forget_beyond(
    boxes: Ints,
    row: int,
    col: int,
    cost: int,
    unknown_percent: int,
    stride: int,
    to_go: Ints,
    end_of: NDArray[np.int32],
    state: Counts,
) -> None:
    """Repair the labels of a finished search, after the map has changed within the bounds `boxes`.

    That search began at (`row`, `col`), and found a path of `cost`. No path through a changed cell is cheaper than the
    least cost to go there, so only the labels above that cost are dropped. The nodes that border on them are opened
    again.
    """
    (height, width), limit = to_go.shape, _NO_PATH
    for box in boxes:
        for node_row in range(max(box[0] // stride - 3, 0), min(box[1] // stride + 4, height)):
            for node_col in range(max(box[2] // stride - 3, 0), min(box[3] // stride + 4, width)):
                # The search has closed every node whose cost to go is below this.
                closed_below = cost - _least_to_start(node_row, node_col, row, col, stride)
                limit = min(limit, to_go[node_row, node_col], closed_below)
    if limit == _NO_PATH:
        return
    reopen_from = limit - stride * DIAGONAL * (100 + unknown_percent) // 100 - 1
    for node_row in range(height):
        costs, ends, states = to_go[node_row], end_of[node_row], state[node_row]
        for node_col in range(width):
            is_kept = costs[node_col] < limit
            states[node_col] = (costs[node_col] < reopen_from) & (states[node_col] == _CLOSED)
            ends[node_col] = ends[node_col] if is_kept else -1
            costs[node_col] = costs[node_col] if is_kept else _NO_PATH


@kernel(MASK, COUNTS, INT, MASK, INT, INT, INT, CELLS, INT, *_LABELS)
def resume_search(
    free: Mask,
    entry_counts: Counts,
    entry_cost: int,
    known: Mask,
    unknown_percent: int,
    row: int,
    col: int,
    ends: Cells,
    stride: int,
    costs: Ints,
    first_ends: NDArray[np.int32],
    states: Counts,
) -> Tuple[Cells, int]:
    """Return `shortest_path` and its cost, going on from the labels of an earlier search to the same ends.

    `costs`, `first_ends` and `states` are the `Labels`, which are updated in place.
    """
    height, width = costs.shape
    to_go, end_of, closed = costs.ravel(), first_ends.ravel(), states.ravel()
    margin = 1 if stride > 1 else 0
    low_row, high_row = row // stride - margin, (row + stride - 1) // stride + margin
    low_col, high_col = col // stride - margin, (col + stride - 1) // stride + margin

    def key(node_row: int, node_col: int) -> int:
        node = node_row * width + node_col
        return (to_go[node] + _least_to_start(node_row, node_col, row, col, stride)) << _INDEX_BITS | node

    def edge(from_row: int, from_col: int, to_row: int, to_col: int) -> int:
        cost = line_cost(free, entry_counts, entry_cost, from_row, from_col, to_row, to_col)
        if cost > 0 and unknown_percent and not known[to_row, to_col]:
            cost += _length(abs(to_row - from_row), abs(to_col - from_col)) * unknown_percent // 100
        return cost

    cols, is_free, count_at, is_known = free.shape[1], free.ravel(), entry_counts.ravel(), known.ravel()

    def lattice_edge(to_cell: int, direction: int) -> int:
        """Return what `edge` would for one step of the lattice, which ends in the free cell of a flat index."""
        up, right = _ROW_STEPS[direction] * cols, _COL_STEPS[direction]
        length, cell, rises = stride * (DIAGONAL if direction < 4 else STRAIGHT), to_cell, 0
        passable = True
        for _ in range(stride):
            cell -= up + right
            passable &= is_free[uint64(cell)]
            if direction < 4:
                passable &= is_free[uint64(cell + up)] & is_free[uint64(cell + right)]
        if not passable:
            return -1
        cell = to_cell
        for _ in range(stride if entry_cost else 0):
            at, before = uint64(cell), uint64(cell - up - right)
            one, other = uint64(cell - up), uint64(cell - right)
            highest = max(count_at[at], count_at[before], count_at[one], count_at[other])
            rises += int(highest - count_at[before])
            cell -= up + right
        return (
            length
            + entry_cost * rises
            + (0 if is_known[uint64(to_cell)] else length * unknown_percent // 100)
        )

    states[max(low_row, 0) : high_row + 1, max(low_col, 0) : high_col + 1] = _OPEN
    heap, size = np.empty(height * width + 16 * len(ends), np.int64), 0
    for node in range(height * width):
        if (to_go[node] < _NO_PATH) & (closed[node] == _OPEN):
            size = _push(heap, size, key(node // width, node % width))
    best, first, last = _NO_PATH, -1, -1
    longest = stride * DIAGONAL * (100 + unknown_percent) // 100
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
        for direction in range(8 if free[here_row, here_col] else 0):
            from_row, from_col = node_row - _ROW_STEPS[direction], node_col - _COL_STEPS[direction]
            if not (0 <= from_row < height and 0 <= from_col < width):
                continue
            other = from_row * width + from_col
            if to_go[other] <= to_go[node] + stride * (DIAGONAL if direction < 4 else STRAIGHT):
                continue
            cost = lattice_edge(here_row * cols + here_col, direction)
            if cost > longest:
                closed[node] = _CLOSED_AT_ENTRY
            if cost >= 0 and to_go[node] + cost < to_go[other]:
                to_go[other], end_of[other] = to_go[node] + cost, -1
                size = _push(heap, size, key(from_row, from_col))

    if best == _NO_PATH:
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
        for direction in range(8):
            to_row, to_col = node_row + _ROW_STEPS[direction], node_col + _COL_STEPS[direction]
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
def straighten(free: Mask, entry_counts: Counts, corners: Cells) -> Ints:
    """Return the indices of the corners to keep, leaving out those that a straight line can pass by.

    Such a line stays on `free`, and touches no cell at which `entry_counts` is above 0. That layer may be empty.
    """
    keep, entry_cost = np.arange(len(corners)), _NO_PATH if entry_counts.size else 0

    def is_straight(first: int, second: int) -> bool:
        row, col = corners[first, 0], corners[first, 1]
        cost = line_cost(free, entry_counts, entry_cost, row, col, corners[second, 0], corners[second, 1])
        return 0 <= cost < _NO_PATH and not (entry_cost and entry_counts[row, col])

    for _ in range(2):
        kept, furthest = min(len(keep), 1), 0
        while furthest < len(keep) - 1:
            # Leaps that double and then halve find a far corner in few tests, however long the straight.
            anchor, furthest, leap, is_growing = keep[furthest], furthest + 1, 1, True
            while leap:
                is_clear = furthest + leap < len(keep) and is_straight(anchor, keep[furthest + leap])
                is_growing &= is_clear
                if is_clear:
                    furthest += leap
                leap = 2 * leap if is_growing else leap // 2
            keep[kept], kept = keep[furthest], kept + 1
        keep = keep[:kept]
    return keep
