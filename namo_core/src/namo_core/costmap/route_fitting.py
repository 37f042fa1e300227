"""Turns a route that ignores headings into one that a robot with a footprint can drive."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Tuple

import numpy as np

from namo_core.costmap.bounds import CellBounds
from namo_core.costmap.incremental_search import Graph
from namo_core.kernels.headings import EVERY_HEADING, cheapest_chain
from namo_core.kernels.paths import STRAIGHT
from namo_core.kernels.tracing import trace
from namo_core.values.grid import Cells, Headings, Mask, Window

_ROUND_NARROW_IN_RADII = 3
"""A narrow stretch of a route is searched anew within so many robot radii."""


class RouteFitter(NamedTuple):
    """Searches over cells and headings, from some `start_headings` in a route's first cell to any of `ends`."""

    graph: Graph
    roomy: Mask
    """The cells in which the robot has room to turn. The others are narrow."""
    headings: Headings
    start_headings: np.uint64
    ends: Cells

    def fit(self, corners: Cells, radius: float) -> Cells:
        """Return a route whose narrow stretches are searched anew. `radius` is the robot's, in cells.

        If one of them is closed, the whole map is searched. The result is empty if that finds no route either.
        """
        cells, reach = trace(corners + 0.5)[0], math.ceil(_ROUND_NARROW_IN_RADII * radius)
        stretches = self._narrow_stretches(cells, reach)
        if not stretches:
            return corners
        parts, done = [], 0
        for first, last in stretches:
            (bottom, left), (top, right) = (
                cells[first : last + 1].min(axis=0),
                cells[first : last + 1].max(axis=0) + 1,
            )
            window = CellBounds(int(bottom), int(top), int(left), int(right)).grown(reach // 2).window
            chain = self._chain(cells, first, last, window)
            if not len(chain):
                return self._chain(cells, 0, len(cells) - 1, CellBounds.whole(self.headings).window)
            parts += [cells[done:first], chain]
            done = last + 1
        return np.concatenate([*parts, cells[done:]])

    def _narrow_stretches(self, cells: Cells, reach: int) -> List[Tuple[int, int]]:
        """Return the first and the last index of each stretch whose cells are within `reach` of a narrow one."""
        narrow = np.flatnonzero(~self.roomy[tuple(cells.T)])
        runs = np.split(narrow, np.flatnonzero(np.diff(narrow) > 2 * reach) + 1) if len(narrow) else []
        return [(max(int(run[0]) - reach, 0), min(int(run[-1]) + reach, len(cells) - 1)) for run in runs]

    def _chain(self, cells: Cells, first: int, last: int, window: Window) -> Cells:
        """Return the cheapest chain of cells within a window that can replace a route's, from `first` to `last`."""
        graph, corner = self.graph.part(window), np.array([window[0].start, window[1].start])
        ends = (self.ends if last == len(cells) - 1 else cells[last : last + 1]) - corner
        ends = ends[((ends >= 0) & (ends < graph.free.shape)).all(axis=1)]
        chain: Cells = cheapest_chain(
            *(
                np.ascontiguousarray(self.headings[window]),
                graph.free,
                np.ascontiguousarray(self.roomy[window]),
            ),
            *(graph.known, graph.unknown_cost / 100, graph.entry_counts, graph.entry_cost / STRAIGHT),
            *(*(cells[first] - corner), EVERY_HEADING if first else self.start_headings, ends),
        )
        return chain + corner
