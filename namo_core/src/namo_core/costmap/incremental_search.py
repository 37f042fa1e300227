"""Path searches that save work, by searching only a part of the map or by reusing the last search."""

from __future__ import annotations

from typing import NamedTuple, Optional

import numpy as np

from namo_core.costmap.bounds import CellBounds
from namo_core.kernels.flood import flood
from namo_core.kernels.paths import STRAIGHT, forget_beyond, new_labels, resume_search
from namo_core.values.grid import Cell, Cells, Counts, Mask, Window

_MAX_NEARBY_SHARE = 0.15
"""`path_nearby` searches at most this share of the map."""


class Graph(NamedTuple):
    """The arguments of the kernel `shortest_path` that describe the map.

    `entry_cost` is in the kernel's units, and `unknown_cost` is its `unknown_percent`.
    """

    free: Mask
    entry_counts: Counts
    entry_cost: int
    known: Mask
    unknown_cost: int

    def part(self, window: Window) -> Graph:
        """Return the graph of a window of the map."""
        return self._replace(
            free=np.ascontiguousarray(self.free[window]),
            entry_counts=np.ascontiguousarray(self.entry_counts[window]),
            known=np.ascontiguousarray(self.known[window]),
        )


class _FinishedSearch(NamedTuple):
    """The arguments of a search that found a path, and that path's cost."""

    graph: Graph
    start: Cell
    ends: Cells
    stride: int
    cost: int


def path_nearby(graph: Graph, start: Cell, ends: Cells, stride: int, margin: int) -> Optional[Cells]:
    """Return the corners of a cheapest path, if a search of a small part of the map can prove one; else None.

    The part reaches `margin` cells beyond the start and the ends, so a path that leaves it is at least twice that long.
    """
    cells = np.vstack((ends, start))
    while True:
        low = np.maximum(cells.min(axis=0) - margin, 0) // stride * stride
        high = np.minimum(cells.max(axis=0) + margin + 1, graph.free.shape)
        if np.prod(high - low) > _MAX_NEARBY_SHARE * graph.free.size:
            return None
        part = graph.part(CellBounds(low[0], high[0], low[1], high[1]).window)
        first, targets = start - low, ends - low
        if not flood(part.free, *first)[tuple(targets.T)].any():
            return None
        for step in (stride, 1):
            corners, cost = resume_search(*part, *first, targets, step, *new_labels(part.free.shape, step))
            if len(corners):
                break
        if cost <= 2 * margin * STRAIGHT:
            found: Cells = corners + low
            return found
        margin = cost // (2 * STRAIGHT) + 1


class IncrementalSearch:
    """A series of searches to the same ends, each of which reuses the labels of the one before.

    Its paths are those of `shortest_path`. That searches backwards from the ends, while a map mostly changes round the
    robot, so most costs to go stay valid. Never write to the arrays of a graph that has been passed in.
    """

    def __init__(self) -> None:
        self._last: Optional[_FinishedSearch] = None
        self._labels = new_labels((1, 1), 1)

    def path(self, graph: Graph, start: Cell, ends: Cells, stride: int) -> Cells:
        """Return the corners of a cheapest path from `start` to any of `ends`; none if the lattice has no path."""
        last, self._last = self._last, None
        if last is None or not self._repair_labels(last, graph, ends, stride):
            self._labels = new_labels(graph.free.shape, stride)
        corners, cost = resume_search(*graph, *start, ends, stride, *self._labels)
        if len(corners):
            self._last = _FinishedSearch(graph, start, ends, stride, cost)
        return corners

    def _repair_labels(self, last: _FinishedSearch, graph: Graph, ends: Cells, stride: int) -> bool:
        """Drop the labels that a change of the map may have touched. Return False if none can be reused."""
        old = last.graph
        same_lattice = old.free.shape == graph.free.shape and last.stride == stride
        same_costs = old.entry_cost == graph.entry_cost and old.unknown_cost == graph.unknown_cost
        if not (same_lattice and same_costs and np.array_equal(last.ends, ends)):
            return False
        layers = (old.free, graph.free), (old.entry_counts, graph.entry_counts), (old.known, graph.known)
        boxes = [CellBounds.of_change(*pair) for pair in layers]
        changed = np.array([box for box in boxes if not box.is_empty], np.int64).reshape(-1, 4)
        forget_beyond(changed, *last.start, last.cost, graph.unknown_cost, stride, *self._labels)
        return True
