"""The search for a short carry that leaves the object in nobody's way."""

from __future__ import annotations

import math
from random import Random
from typing import Iterator, NamedTuple, Optional, Set

import numpy as np
from numpy.typing import NDArray

from namo_core.costmap.raster import rasterize
from namo_core.skills.planning import Sampling, Step, rounded, uniform
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import Point, Pose, path_length, split_path
from namo_core.values.grasp import Grasp
from namo_core.values.grid import Cells, Grid, Mask
from namo_planner.placement.aisles import AisleTest
from namo_planner.placement.base import as_steps
from namo_planner.placement.lift.clearance import ClearanceLevel, floor_clear_of, has_clearance
from namo_planner.placement.lift.fitting import fitting_places
from namo_planner.simulated_map import Problem, SimulatedMove

Points = NDArray[np.float64]
"""Points in the map frame, in metres. The last axis has x and y."""

# A candidate is a point at which the robot lets go, and a yaw of the object.
_YAWS = np.arange(-8, 8) * (math.tau / 16)
_LATTICE = np.mgrid[-6:7, -6:7].reshape(2, -1).T / 2
"""The release points that are tried first, as offsets from the grasp point in robot radii."""
_RANDOM_POINTS = 300
"""How many release points a later round draws."""
_CARRY_WEIGHT = 1.2
"""A metre with a load counts a little more than one without, so that ties go to the shorter carry."""

# A round filters all of its candidates by the object's corners, and then tests the cheapest exactly.
_FILTER_CORNERS = 8
"""The filter looks at no more of an outline's corners."""
_FIRST_BATCH = 8
"""So many of the cheapest release points are filtered before the rest, since one of them usually does."""
_EXACT_TESTS = 30

_SHARE_OF_PAPER_SAMPLES = 0.5
"""The share of random tries that are drawn by Eq. 5, which keeps the tree search probabilistically complete."""


class _Round(NamedTuple):
    level: ClearanceLevel
    reach: Optional[float]
    """Release points are drawn within so many metres of the grasp point. None stands for `_LATTICE`."""


class ClearancePlacer:
    """Searches in rounds: first near the object, at each level of clearance in turn, and then further away.

    No placement may block the route ahead, nor the cells `keep_open`. Each `move` must have only lifting grasps.
    With an `aisle` width, a placement that narrows no passage below it comes before all others, even a nearer one.
    """

    def __init__(
        self, problem: Problem, sampling: Sampling, keep_open: Optional[Cells] = None, aisle: float = 0.0
    ) -> None:
        self.unplaced_objects: Set[str] = set()
        """The ids of the objects for which `cheapest` has found nothing."""
        self._sampling, self._aisle = sampling, aisle
        root, grid = problem.root, problem.root.grid
        self._route_cells = (
            problem.route_ahead if keep_open is None else np.vstack((problem.route_ahead, keep_open))
        )
        self._allowed_floor = floor_clear_of(root, self._route_cells)
        for window, mask in (rasterize(grid, outline) for outline in problem.task.keep_clear):
            self._allowed_floor[window] &= ~mask
        near, far = (None, sampling.r / 2), (sampling.r, max(grid.shape) * grid.resolution)
        levels = [level for level in ClearanceLevel if level is not ClearanceLevel.AISLE]
        self._rounds = [
            _Round(level, reach) for reaches in (near, far) for level in levels for reach in reaches
        ]
        self._aisle_rounds = [_Round(ClearanceLevel.AISLE, reach) for reach in (*near, sampling.r) if aisle]

    def cheapest(self, move: SimulatedMove, rng: Random) -> Optional[Step]:
        """Return the cheapest step of the first round that has one, by the nearest grasp that has one."""
        grasps = list(move.grasps)
        if len(grasps) > 1:
            grasps.sort(key=lambda grasp: round(path_length(move.approach(grasp)), 6))
        for grasp in grasps:
            for each in (*self._aisle_rounds, *self._rounds):
                step = self._try_round(move, grasp, each, rng)
                if step is not None:
                    return step
        self.unplaced_objects.add(move.item.id)
        return None

    def with_margin(self, move: SimulatedMove, grasp: Grasp, rng: Random) -> Iterator[Step]:
        """Yield the cheapest step of each round that keeps a margin, and that searches near the object."""
        for each in (*self._aisle_rounds[:2], *self._rounds[:2]):
            yield from as_steps(self._try_round(move, grasp, each, rng))

    def tight(self, move: SimulatedMove, grasp: Grasp) -> Iterator[Step]:
        """Yield the steps that only just keep the route open, the shortest carry first."""
        for pose, _ in fitting_places(move, grasp, self._allowed_floor):
            yield from as_steps(self._test_exactly(move, grasp, pose, ClearanceLevel.ROUTE_ONLY))

    def sample(self, move: SimulatedMove, rng: Random) -> Optional[Step]:
        """Make one quick try: either a placement by Eq. 5, or one random round with one random grasp."""
        grasps = list(move.grasps)
        if rng.random() < _SHARE_OF_PAPER_SAMPLES:
            return next(skill_of(grasps[0]).sample(move, self._sampling, rng), None)
        grasp = uniform(grasps, rng)
        random_rounds = [each for each in self._rounds if each.reach is not None]
        return self._try_round(move, grasp, uniform(random_rounds, rng), rng)

    def _try_round(self, move: SimulatedMove, grasp: Grasp, each: _Round, rng: Random) -> Optional[Step]:
        releases = _by_cost(move, grasp, _release_points(move, grasp, each.reach, rng))
        offsets, tests = _offsets_from_robot(move, grasp), 0
        aisles = AisleTest(move.costmap, self._aisle if each.level is ClearanceLevel.AISLE else 0.0)
        for batch in (releases[:_FIRST_BATCH], releases[_FIRST_BATCH:]):
            points = batch[:, None, None] + offsets
            origins, corners = points[:, :, 0], points[:, :, 1:]
            for index, turn in np.argwhere(self._filter(move, origins, corners, each.level)).tolist():
                x, y = origins[index, turn].tolist()
                pose = rounded(x, y, float(_YAWS[turn]))
                if not aisles.allows(move.item.at(pose)):
                    continue
                step = self._test_exactly(move, grasp, pose, each.level)
                if step is not None:
                    return step
                tests += 1
                if tests == _EXACT_TESTS:
                    return None
        return None

    def _filter(self, move: SimulatedMove, origins: Points, corners: Points, level: ClearanceLevel) -> Mask:
        """Return, for each release point and yaw, whether the placement is worth an exact test."""
        grid, item = move.costmap.grid, move.item
        passed = np.all(_lie_on(grid, self._allowed_floor, corners), axis=2)
        if level.has_margin:
            passed &= _lie_on(grid, move.costmap.free_or_unknown, origins)
            # An object that is moved to make room must not end where it was.
            passed &= np.linalg.norm(origins - item.pose.point, axis=-1) > item.kind.extent
        return passed

    def _test_exactly(
        self, move: SimulatedMove, grasp: Grasp, pose: Pose, level: ClearanceLevel
    ) -> Optional[Step]:
        if not has_clearance(move, move.item.at(pose), grasp, self._route_cells, level):
            return None
        step = move.step_to(pose, grasp)
        if step is None or (level is ClearanceLevel.ROUTE_ONLY and not move.can_return(step)):
            return None
        return step


def _release_points(move: SimulatedMove, grasp: Grasp, reach: Optional[float], rng: Random) -> Points:
    """Return points that the robot can drive to: random ones within `reach` of the grasp point, or the lattice's."""
    costmap, grid = move.costmap, move.costmap.grid
    if reach is None:
        points = _LATTICE * costmap.robot.radius + move.item.grasp_points[grasp.index]
    else:
        rows, cols = grid.window(move.grasps[grasp], reach)
        indices = np.flatnonzero(costmap.reachable[rows, cols])
        drawn = indices[[int(rng.random() * len(indices)) for _ in range(_RANDOM_POINTS)]]
        cells = np.column_stack(np.divmod(drawn, cols.stop - cols.start)) + (rows.start, cols.start)
        points = grid.centers(cells)
    return points[_lie_on(grid, costmap.reachable, points)]


def _by_cost(move: SimulatedMove, grasp: Grasp, releases: Points) -> Points:
    """Sort release points by the straight-line distance of the carry, and of the drive on from there."""
    cost = _CARRY_WEIGHT * np.hypot(*(releases - move.item.grasp_points[grasp.index]).T)
    cost += np.hypot(*(releases - _next_stop(move)).T)
    return releases[np.argsort(cost.round(6), kind="stable")]


def _next_stop(move: SimulatedMove) -> Point:
    """Return where the robot goes after the release: to the next object on the route, or on through the passage."""
    passage = move.sim_map.problem.passage
    route, crossings = passage.route, passage.route.crossings(move.costmap)
    covered = move.before.inflated_footprint(move.item).indices_in(route.cells)
    index = min([passage.end_index, *covered[-1:], *(crossing.first for crossing in crossings[:1])])
    return split_path(route.path, route.along[index])[1][0]


def _offsets_from_robot(move: SimulatedMove, grasp: Grasp) -> Points:
    """Return the held object's origin and then its corners, from the robot's centre, in the shape (yaws, points, 2)."""
    kind = move.item.kind
    corners = kind.outline[:: len(kind.outline) // _FILTER_CORNERS + 1]
    local = np.array([(0, 0), *corners]) - kind.grasps[grasp.index]
    turned = (local[:, 0] + 1j * local[:, 1]) * np.exp(1j * _YAWS)[:, None]
    return np.stack((turned.real, turned.imag), axis=-1)


def _lie_on(grid: Grid, mask: Mask, points: Points) -> Mask:
    """Return, for each point, whether it lies on the grid and in a cell of `mask`."""
    rows, cols = grid.cells(points).T
    inside = (rows >= 0) & (rows < mask.shape[0]) & (cols >= 0) & (cols < mask.shape[1])
    return (inside & mask[np.where(inside, rows, 0), np.where(inside, cols, 0)]).reshape(points.shape[:-1])
