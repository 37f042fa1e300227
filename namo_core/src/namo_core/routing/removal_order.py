"""Which objects must go, and in what order, on a floor where many can be reached only by moving others."""

from __future__ import annotations

from itertools import chain, compress, islice
from typing import Iterator, List, NamedTuple, Optional, Tuple

import numpy as np
from numpy.typing import NDArray

from namo_core.costmap.base_cells import base_cells_near
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.kernels.openings import END, cheapest_opening, overlay
from namo_core.routing.object_costs import route_cost
from namo_core.skills.grasps import start_points
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.goal_caches import goal_cache
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import Cell, Cells, Grid, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

_PACKED_GRASPS = 16
"""With fewer covered grasp points, long chains of objects are rare, and `cheapest_route` is the quicker search."""
_MAX_NODES = 1_500_000
"""A lattice that misses a narrow gap is made finer, up to this size."""
_HEURISTIC_WEIGHT = 1.5
"""The weight of the distance to go. At 1 the search spreads over most of the unknown space."""
_MIN_OBJECT_COST = 0.001
"""In metres. The kernel needs every object to cost something."""


class Removal(NamedTuple):
    """An object to remove, and the grasp to use."""

    item: MapObject
    grasp: Grasp


class RemovalSequence(NamedTuple):
    """The objects to remove, in order. Where they are put is left open.

    Each of the `legs` leads from the robot to the base cell of one removal, and the last leg leads to the end.
    A leg crosses only the objects that were removed before it.
    """

    removals: Tuple[Removal, ...]
    legs: Tuple[Cells, ...]


def is_packed(costmap: Costmap) -> bool:
    """Return whether other objects cover many grasp points of the objects that can be taken off the floor."""
    liftable = (
        item
        for item in costmap.objects
        if any(not skill.on_floor for skill in skills_for(item, costmap.robot))
    )
    cells = chain.from_iterable(_grasp_cells(costmap.grid, item) for item in liftable)
    covered = filter(costmap.inflation_count.item, cells)
    return len(list(islice(covered, _PACKED_GRASPS))) == _PACKED_GRASPS


@goal_cache(maxsize=2048)
def _grasp_cells(grid: Grid, item: MapObject) -> List[Cell]:
    """Return the cells of an object's grasp points that lie on the grid."""
    return list(filter(grid.contains, map(grid.cell, item.grasp_points)))


def find_removal_sequence(
    costmap: Costmap,
    router: Router,
    free: Mask,
    ends: Cells,
    blacklisted_grasps: GraspSet,
    unknown_cost: float = 0.0,
    exact: bool = False,
) -> Optional[RemovalSequence]:
    """Return a cheap sequence of removals that opens a route over `free` to one of `ends`, or None.

    A metre outside `costmap.static_known_free` costs `unknown_cost` more. With `exact`, the search takes the time to
    find the cheapest sequence, and charges `unknown_cost` for unknown cells only, as for any route.
    """
    if not (len(ends) and costmap.grid.contains(costmap.start) and free[costmap.start]):
        return None
    object_costs = [
        max(route_cost(item, costmap.robot, router.relocation_cost), _MIN_OBJECT_COST)
        for item in costmap.objects
    ]
    costs = _SearchCosts(
        np.array(object_costs, float) / costmap.grid.resolution,
        costmap.known if exact else costmap.static_known_free,
        unknown_cost,
        1.0 if exact else _HEURISTIC_WEIGHT,
    )
    search, stride = _Search(costmap, free, ends, blacklisted_grasps, costs), router.stride(costmap.grid)
    sequence = search.run(stride)
    while sequence is None and stride > 1 and free.size <= _MAX_NODES * (stride // 2) ** 2:
        stride //= 2
        sequence = search.run(stride)
    return sequence


class _SearchCosts(NamedTuple):
    """`objects` has the cost of each object, in cells. `unknown_cost` is paid outside `known`."""

    objects: NDArray[np.float64]
    known: Mask
    unknown_cost: float
    heuristic_weight: float


class _Search:
    """The arrays of the kernel `cheapest_opening`, which describes their layout.

    A target is a cell that the search wants to reach: the base cell of a grasp, or one of the ends.
    """

    def __init__(
        self, costmap: Costmap, free: Mask, ends: Cells, blacklisted_grasps: GraspSet, costs: _SearchCosts
    ) -> None:
        self._costmap, self._free, self._costs = costmap, free, costs
        patches = [costmap.blocked_by(item) for item in costmap.objects]
        windows = [(rows.start, rows.stop, cols.start, cols.stop) for (rows, cols), _ in patches]
        masks = np.concatenate([np.zeros(0, bool), *(patch.mask.ravel() for patch in patches)])
        *self._overlay, self._chains = overlay(*free.shape, np.array(windows, np.int64).reshape(-1, 4), masks)
        grasp_targets, self._grasps = _grasp_targets(costmap, free, blacklisted_grasps)
        end_targets = np.column_stack((ends, np.full(len(ends), END), np.zeros(len(ends), np.int64)))
        self._targets = np.vstack((grasp_targets, end_targets))
        self._checked = np.zeros(len(grasp_targets), bool)

    def run(self, stride: int) -> Optional[RemovalSequence]:
        """Search until it finds a sequence whose grasps can all be used.

        Testing a grasp is slow and most pass, so only the grasps of a sequence that was found are tested.
        """
        costmap, costs = self._costmap, self._costs
        while True:
            graph = (self._free, costs.known, *self._overlay, self._chains, self._targets, costs.objects)
            visits, parents, cells = cheapest_opening(
                *graph, *costmap.start, stride, costs.unknown_cost, costs.heuristic_weight
            )
            if not len(visits):
                return None
            targets = visits[:-1].tolist()
            changes = [self._check_grasp(target) for target in targets]
            if not any(changes):
                return RemovalSequence(
                    tuple(
                        Removal(costmap.objects[self._targets[each, 2]], self._grasps[each])
                        for each in targets
                    ),
                    tuple(cells[list(_ancestors(parents, each))[::-1]] for each in visits.tolist()),
                )

    def _check_grasp(self, target: int) -> bool:
        """Make a target wait for the objects that block its grasp. Return whether that changed the search.

        A grasp that a wall blocks waits for its own object, so that it is never used.
        """
        if self._checked[target]:
            return False
        self._checked[target] = True
        (row, col, owner, _), costmap = self._targets[target].tolist(), self._costmap
        item, grasp, cell = costmap.objects[owner], self._grasps[target], Cell(row, col)
        skill = skill_of(grasp)
        if skill.start_is_free(costmap, item, grasp, cell, optimistic=True):
            waits_for = list(map(costmap.objects.index, skill.blocking_objects(costmap, item, grasp, cell)))
        else:
            waits_for = [owner]
        for index in waits_for:
            self._chains = np.vstack((self._chains, (index, self._targets[target, 3])))
            self._targets[target, 3] = len(self._chains) - 1
        return bool(waits_for)


def _grasp_targets(
    costmap: Costmap, free: Mask, blacklisted_grasps: GraspSet
) -> Tuple[NDArray[np.int64], List[Grasp]]:
    """Return a target for each grasp that can be used from `free`, in its least covered cell, and those grasps."""
    choices = [_base_cell_choices(costmap.grid, costmap.robot, item) for item in costmap.objects]
    grasps = [grasp for own, _ in choices for grasp in own]
    owners = np.repeat(np.arange(len(choices)), [len(own) for own, _ in choices])
    all_cells = np.concatenate([np.empty((0, 4, 2), np.int64), *(cells for _, cells in choices)])
    rows, cols = all_cells.transpose(2, 0, 1)
    best = np.where(free[rows, cols], costmap.inflation_count[rows, cols], np.inf).argmin(axis=1)
    rows, cols = (each[np.arange(len(best)), best] for each in (rows, cols))
    usable = free[rows, cols]
    if blacklisted_grasps:
        pairs = ((costmap.objects[owner].id, grasp) for owner, grasp in zip(owners, grasps))
        usable &= np.array([pair not in blacklisted_grasps for pair in pairs], bool)
    targets = np.column_stack((rows, cols, owners, np.zeros_like(owners)))
    return targets[usable], list(compress(grasps, usable))


@goal_cache(maxsize=2048)
def _base_cell_choices(grid: Grid, robot: Robot, item: MapObject) -> Tuple[List[Grasp], NDArray[np.int64]]:
    """Return the grasps of an object, and an (n, 4, 2) array of their base cells, which repeat if there are fewer."""
    near = {grasp: base_cells_near(grid, point) for grasp, point in start_points(item, robot).items()}
    grasps = [grasp for grasp, cells in near.items() if cells]
    return grasps, np.array([(near[grasp] * 4)[:4] for grasp in grasps], np.int64).reshape(-1, 4, 2)


def _ancestors(parents: NDArray[np.int64], node: int) -> Iterator[int]:
    """Yield a node of the search tree, then its parent, and so on up to the root."""
    while node >= 0:
        yield node
        node = parents.item(node)
