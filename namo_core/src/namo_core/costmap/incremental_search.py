"""Path searches that save work: on a part of the floor, or by keeping what they have found out for the next."""

from __future__ import annotations

from typing import Any, NamedTuple, Optional, Tuple

import numpy as np

from namo_core.costmap.bounds import CellBounds
from namo_core.kernels.flood import flood
from namo_core.kernels.paths import STRAIGHT, forget_beyond, new_labels, resume_search
from namo_core.values.grid import Cell, Cells, Mask, Window

_SMALL_SHARE = 0.15


class Graph(NamedTuple):
    """The arguments of `shortest_path` that describe the floor."""

    free: Mask
    entry_counts: Any
    price: int
    known: Mask
    unknown_cost: int

    def part(self, window: Window) -> Graph:
        free, entry_counts, known = (
            np.ascontiguousarray(each[window]) for each in (self.free, self.entry_counts, self.known)
        )
        return Graph(free, entry_counts, self.price, known, self.unknown_cost)


def path_nearby(graph: Graph, start: Cell, ends: Cells, stride: int, margin: int) -> Optional[Cells]:
    """A cheapest path, if a search of a small part of the floor can prove one; else None.

    The part reaches `margin` cells beyond the start and the ends, so a path that leaves it is twice that long.
    """
    cells = np.vstack((ends, start))
    while True:
        low = np.maximum(cells.min(axis=0) - margin, 0) // stride * stride
        high = np.minimum(cells.max(axis=0) + margin + 1, graph.free.shape)
        if np.prod(high - low) > _SMALL_SHARE * graph.free.size:
            return None
        part, first, targets = (
            graph.part(CellBounds(low[0], high[0], low[1], high[1]).window),
            start - low,
            ends - low,
        )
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
    """Its paths are those of `shortest_path`. That searches backwards from the ends, and a map changes round the
    robot, so most costs to go outlast a change.

    The arrays of a graph must never be written to afterwards.
    """

    def __init__(self) -> None:
        self._last: Optional[Tuple[Graph, Cell, Cells, int, int]] = None
        self._labels: Any = None

    def path(self, graph: Graph, start: Cell, ends: Cells, stride: int) -> Cells:
        last, self._last = self._last, None
        if last is None or not self._revise(last, graph, ends, stride):
            self._labels = new_labels(graph.free.shape, stride)
        corners, cost = resume_search(*graph, *start, ends, stride, *self._labels)
        if len(corners):
            self._last = graph, start, ends, stride, cost
        return corners

    def _revise(
        self, last: Tuple[Graph, Cell, Cells, int, int], graph: Graph, ends: Cells, stride: int
    ) -> bool:
        """Drops the labels that a change may have touched. False if the question is another one altogether."""
        old, start, old_ends, old_stride, cost = last
        if (old.free.shape, old.price, old.unknown_cost, old_stride) != (
            graph.free.shape,
            graph.price,
            graph.unknown_cost,
            stride,
        ) or not np.array_equal(old_ends, ends):
            return False
        layers = (old.free, graph.free), (old.entry_counts, graph.entry_counts), (old.known, graph.known)
        boxes = [CellBounds.of_change(*pair) for pair in layers]
        changed = np.array([box for box in boxes if not box.is_empty], np.int64).reshape(-1, 4)
        forget_beyond(changed, *start, cost, graph.unknown_cost, stride, *self._labels)
        return True
