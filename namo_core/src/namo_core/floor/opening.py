"""Which objects must go, and in what order, on a floor where many can be reached only by moving others."""

from __future__ import annotations

from functools import lru_cache
from itertools import chain, islice
from typing import Any, Iterator, List, NamedTuple, Optional, Tuple

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import LIFTING, Avoid, starts_of, way_of, ways_of
from namo_core.floor.prices import route_price
from namo_core.floor.routes import Router
from namo_core.floor.stands import stands_at
from namo_core.kernels.openings import END, cheapest_opening, overlay
from namo_core.values.grid import Cell, Cells, Grid, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

_PACKED = 16
"""With fewer covered grasp points, long chains of objects are rare, and a priced route is the quicker search."""
_MOST_NODES = 1_500_000
"""A lattice that misses a narrow gap is made finer, up to this size."""
_HASTE = 1.5
"""The weight of the distance to go. At 1 the search spreads over most of the unknown space."""
_LEAST_PRICE = 0.001


class Removal(NamedTuple):
    item: MapObject
    grasp: int


class Opening(NamedTuple):
    """Each of the `legs` leads from the robot to the stand of one removal, and the last to the end.

    A leg crosses only the objects removed before it. Where they are put is left open.
    """

    removals: Tuple[Removal, ...]
    legs: Tuple[Cells, ...]


def is_packed(space: FreeSpace) -> bool:
    """Whether many grasp points for lifting lie in the zones of objects."""
    liftable = (item for item in space.objects if LIFTING in ways_of(item, space.robot))
    cells = chain.from_iterable(_grasp_cells(space.grid, item) for item in liftable)
    covered = filter(space.cover.item, cells)
    return len(list(islice(covered, _PACKED))) == _PACKED


@lru_cache(maxsize=2048)
def _grasp_cells(grid: Grid, item: MapObject) -> List[Cell]:
    return list(filter(grid.contains, map(grid.cell, item.grasp_points)))


def find_opening(
    space: FreeSpace,
    router: Router,
    free: Mask,
    ends: Cells,
    avoid: Avoid,
    surcharge: float = 0.0,
    exact: bool = False,
) -> Optional[Opening]:
    """A cheap opening over `free`. A metre that is not `space.sure` costs `surcharge` more.

    If `exact`, it takes the time to find the shortest, and the surcharge is on unknown cells, as for any route.
    """
    if not (len(ends) and space.grid.contains(space.start) and free[space.start]):
        return None
    prices = [
        max(route_price(item, space.robot, router.relocation_cost), _LEAST_PRICE) for item in space.objects
    ]
    terms = _Terms(
        np.array(prices, float) / space.grid.resolution,
        space.known if exact else space.sure,
        surcharge,
        1.0 if exact else _HASTE,
    )
    search, stride = _Search(space, free, ends, avoid, terms), router.stride(space.grid)
    opening = search.run(stride)
    while opening is None and stride > 1 and free.size <= _MOST_NODES * (stride // 2) ** 2:
        stride //= 2
        opening = search.run(stride)
    return opening


class _Terms(NamedTuple):
    """`prices` are in cells, and `surcharge` is paid outside `sure`."""

    prices: Any
    sure: Mask
    surcharge: float
    haste: float


class _Search:
    def __init__(self, space: FreeSpace, free: Mask, ends: Cells, avoid: Avoid, terms: _Terms) -> None:
        self._space, self._free, self._terms = space, free, terms
        zones = [space.zone(item) for item in space.objects]
        windows = [(rows.start, rows.stop, cols.start, cols.stop) for (rows, cols), _ in zones]
        masks = np.concatenate([np.zeros(0, bool), *(zone.mask.ravel() for zone in zones)])
        *self._zones, self._chains = overlay(*free.shape, np.array(windows, np.int64).reshape(-1, 4), masks)
        stands, self._grasps = _stands(space, free, avoid)
        goals = np.column_stack((ends, np.full(len(ends), END), np.zeros(len(ends), np.int64)))
        self._spots = np.vstack((stands, goals))
        self._checked = np.zeros(len(stands), bool)

    def run(self, stride: int) -> Optional[Opening]:
        """Strips are dear to test and mostly clear, so only those of an opening that was found are tested."""
        space, (prices, sure, surcharge, haste) = self._space, self._terms
        while True:
            graph = (self._free, sure, *self._zones, self._chains, self._spots, prices)
            visits, parents, cells = cheapest_opening(*graph, *space.start, stride, surcharge, haste)
            if not len(visits):
                return None
            stands = visits[:-1].tolist()
            if not sum(map(self._learn_strip, stands)):
                return Opening(
                    tuple(
                        Removal(space.objects[self._spots[spot, 2]], self._grasps[spot]) for spot in stands
                    ),
                    tuple(cells[list(_ancestors(parents, spot))[::-1]] for spot in visits.tolist()),
                )

    def _learn_strip(self, spot: int) -> bool:
        """Makes a spot wait for what is in its strip; for a wall, for its own object. True if that is news."""
        if self._checked[spot]:
            return False
        self._checked[spot] = True
        (row, col, owner, _), objects = self._spots[spot].tolist(), self._space.objects
        grasp = self._grasps[spot]
        way, stand = way_of(grasp), (self._space, objects[owner], grasp, Cell(row, col))
        blockers = way.blockers(*stand) if way.has_floor(*stand, optimistic=True) else None
        for index in [owner] if blockers is None else map(objects.index, blockers):
            self._chains = np.vstack((self._chains, (index, self._spots[spot, 3])))
            self._spots[spot, 3] = len(self._chains) - 1
        return blockers != []


def _stands(space: FreeSpace, free: Mask, avoid: Avoid) -> Tuple[Any, List[int]]:
    """A spot for each grasp that can be used from `free`, in its least covered cell; and those grasps."""
    choices = [_choices(space.grid, space.robot, item) for item in space.objects]
    owners = np.repeat(np.arange(len(choices)), list(map(len, choices)))
    grasps, rows, cols = np.concatenate([np.empty((0, 4, 3), np.int64), *choices]).transpose(2, 0, 1)
    best = np.where(free[rows, cols], space.cover[rows, cols], np.inf).argmin(axis=1)
    grasps, rows, cols = (each[np.arange(len(best)), best] for each in (grasps, rows, cols))
    usable = free[rows, cols]
    if avoid:
        usable &= np.array([(space.objects[i].id, g) not in avoid for i, g in zip(owners, grasps)], bool)
    return np.column_stack((rows, cols, owners, np.zeros_like(owners)))[usable], grasps[usable].tolist()


@lru_cache(maxsize=2048)
def _choices(grid: Grid, robot: Robot, item: MapObject) -> Any:
    """For each grasp, four rows of it and a cell to stand in. The cells repeat if there are fewer."""
    stands = {grasp: stands_at(grid, point) for grasp, point in starts_of(item, robot).items()}
    rows = [(grasp, *cell) for grasp, cells in stands.items() for cell in (cells * 4)[:4]]
    return np.array(rows, np.int64).reshape(-1, 4, 3)


def _ancestors(parents: Any, node: int) -> Iterator[int]:
    while node >= 0:
        yield node
        node = parents.item(node)
