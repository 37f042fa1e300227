"""Finds routes on the costmap, and reads what lies along them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, List, NamedTuple, Optional

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.incremental_search import Graph, IncrementalSearch, path_nearby
from namo_core.kernels.paths import STRAIGHT, shortest_path, straighten
from namo_core.kernels.tracing import trace
from namo_core.values.geometry import Path, Point, path_length
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grid import UNKNOWN, Cell, Cells, Counts, Grid, Layer, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal


class Costs(NamedTuple):
    """What a route costs besides its length.

    It costs `entry_cost` metres for each unit that `entry_counts` rises by, and `unknown_cost` metres more for
    each metre through unknown space.
    """

    entry_counts: Counts = np.zeros((0, 0), np.uint8)
    entry_cost: float = 0.0
    unknown_cost: float = 0.0


_LENGTH_ONLY = Costs()
_NEARBY_MARGIN_M = 4.0
"""A search first tries the part of the map within this distance of the start and the ends."""


class Crossing(NamedTuple):
    """An object on a route, with the indices of the route's first and last cell in its inflated footprint."""

    item: MapObject
    first: int
    last: int


class Route:
    """A path with the cells that it passes through. `along` says after how many metres it enters each."""

    def __init__(self, grid: Grid, path: Path) -> None:
        self.grid, self.path = grid, path
        self.cells, along = trace(np.array([grid.position(point) for point in path]))
        self.along = along * grid.resolution

    @cached_property
    def length(self) -> float:
        return path_length(self.path)

    def cell(self, index: int) -> Cell:
        return Cell(*self.cells[index].tolist())

    def read(self, layer: Layer) -> Any:
        """Return a layer's value at each of the route's cells."""
        return layer[self.cells[:, 0], self.cells[:, 1]]

    def index_at(self, metres: float) -> int:
        """Return the index of the cell that the route is in after so many metres."""
        return max(int(self.along.searchsorted(metres, side="right")) - 1, 0)

    def nearest_index(self, cell: Cell) -> int:
        """Return the index of the route's cell that is nearest to a cell."""
        return int(np.square(self.cells - cell).sum(axis=1).argmin())

    def frontier_index(self, costmap: Costmap) -> Optional[int]:
        """Return the index of the route's first unknown cell, or None."""
        unknown = (self.read(costmap.snapshot.occupancy) == UNKNOWN).nonzero()[0]
        return int(unknown[0]) if len(unknown) else None

    def frontier(self, costmap: Costmap) -> Optional[Cell]:
        """Return the route's first unknown cell, or None if it stays in known space. It is phi in the paper."""
        index = self.frontier_index(costmap)
        return None if index is None else self.cell(index)

    def crossings(self, costmap: Costmap) -> List[Crossing]:
        """Return the objects that block the route, in the order in which it meets them."""
        covered = self.read(costmap.inflation_count).nonzero()[0]
        if not len(covered):
            return []
        cells = self.cells[covered]
        (bottom, left), (top, right) = cells.min(axis=0).tolist(), cells.max(axis=0).tolist()
        found = []
        for item in costmap.objects:
            footprint = costmap.inflated_footprint(item)
            rows, cols = footprint.window
            if rows.start <= top and bottom < rows.stop and cols.start <= right and left < cols.stop:
                inside = covered[footprint.indices_in(cells)]
                if len(inside) and not costmap.can_pass(self.cells, inside[0], inside[-1]):
                    found.append(Crossing(item, int(inside[0]), int(inside[-1])))
        return sorted(found, key=lambda crossing: (crossing.first, crossing.item.id))


def goal_cells(grid: Grid, goal: Goal) -> Cells:
    """Return the cells whose centre is in the goal. For a goal smaller than a cell, return the cell that holds it."""
    return _goal_cells(grid, Goal(Point(*goal.center), goal.radius))


@goal_cache(maxsize=16)
def _goal_cells(grid: Grid, goal: Goal) -> Cells:
    middle = grid.cell(goal.center)
    rows, cols = grid.window(middle, goal.radius + grid.resolution)
    cells = np.mgrid[rows.start : max(rows.start, rows.stop), cols.start : max(cols.start, cols.stop)]
    cells = cells.reshape(2, -1).T
    cells = cells[np.hypot(*(grid.centers(cells) - goal.center).T) < goal.radius - 1e-6]
    if not len(cells) and grid.contains(middle):
        cells = np.array([middle])
    cells = np.ascontiguousarray(cells, np.int64)
    cells.setflags(write=False)
    return cells


def any_in(mask: Mask, cells: Cells) -> bool:
    """Return whether any of `cells` is set in `mask`."""
    return bool(mask[cells[:, 0], cells[:, 1]].any())


@dataclass(frozen=True)
class Router:
    """Finds routes from the robot.

    `step` is the spacing of the search's nodes, in metres. With `straightening`, corners that a straight line can pass
    by are dropped. `relocation_cost` is what moving an object is worth in metres, for the searches in `routing`.
    """

    step: float = Settings.search_step
    straightening: bool = False
    relocation_cost: float = Settings.relocation_cost

    @classmethod
    def of(cls, settings: Settings) -> Router:
        return cls(settings.search_step, settings.uses("straightening"), settings.relocation_cost)

    def stride(self, grid: Grid) -> int:
        """Return `step` as a whole number of cells, at least 1."""
        return max(math.floor(grid.span(self.step) + 1e-6), 1)

    def find(
        self,
        costmap: Costmap,
        free: Mask,
        ends: Cells,
        costs: Costs = _LENGTH_ONLY,
        search: Optional[IncrementalSearch] = None,
    ) -> Optional[Route]:
        """Return the cheapest route over `free`, from the end of the robot's escape path to any of `ends`.

        The result is None only if no route exists: a gap that the lattice misses is found by searching every cell. Pass
        the same `search` to make a series of searches to the same ends quicker.
        """
        grid, start = costmap.grid, costmap.start
        if not (grid.contains(start) and free[start] and any_in(free, ends)):
            return None
        graph, stride = _graph_of(costmap, free, costs), self.stride(grid)
        corners = path_nearby(graph, start, ends, stride, math.ceil(grid.span(_NEARBY_MARGIN_M)))
        if corners is None:
            corners = (search or IncrementalSearch()).path(graph, start, ends, stride)
        if not len(corners):
            if stride == 1 or not any_in(costmap.flood(free), ends):
                return None
            corners = shortest_path(*graph, *start, ends, 1)
        corners = costmap.fit_route(graph, corners, ends)
        if not len(corners):
            return None
        return self._joined(costmap, free, corners, graph.entry_counts if graph.entry_cost else None)

    def through(self, costmap: Costmap, free: Mask, corners: Cells, unknown_cost: float) -> Optional[Route]:
        """Return the route through the corners that another search has found, which may lead through objects.

        The result is None if the robot's footprint cannot get to the last corner.
        """
        graph = _graph_of(costmap, free, Costs(costmap.inflation_count, self.relocation_cost, unknown_cost))
        corners = costmap.fit_route(graph, corners, corners[-1:])
        return self._joined(costmap, free, corners, costmap.inflation_count) if len(corners) else None

    def _joined(self, costmap: Costmap, free: Mask, corners: Cells, entry_counts: Optional[Counts]) -> Route:
        """Return the route from the robot through some corners.

        No short cut crosses a cell at which `entry_counts` is above 0, or in which the robot cannot turn.
        """
        grid, free = costmap.grid, costmap.roomy(free)
        if self.straightening:
            corners = corners[
                straighten(free, _LENGTH_ONLY.entry_counts if entry_counts is None else entry_counts, corners)
            ]
        path = tuple(Point(*point) for point in grid.centers(_turning_points(corners)).tolist())
        here = costmap.escape_path[-1]
        direct = Route(grid, (here, *path[1:2]))
        if (
            len(path) > 1
            and direct.read(free).all()
            and (entry_counts is None or not direct.read(entry_counts).any())
        ):
            path = path[1:]
        return Route(grid, path if path[0] == here else (here, *path))


def _graph_of(costmap: Costmap, free: Mask, costs: Costs) -> Graph:
    entry_cost = round(costmap.grid.span(costs.entry_cost) * STRAIGHT)
    return Graph(free, costs.entry_counts, entry_cost, costmap.known, round(100 * costs.unknown_cost))


def _turning_points(corners: Cells) -> Cells:
    """Return the same polyline without repeated points, and without points in the middle of a straight."""
    corners = corners[np.append(True, (corners[1:] != corners[:-1]).any(axis=1))]
    steps = corners[1:] - corners[:-1]
    keep = np.ones(len(corners), bool)
    keep[1:-1] = (steps[1:] != steps[:-1]).any(axis=1)
    return corners[keep]
