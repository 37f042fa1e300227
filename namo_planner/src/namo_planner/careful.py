"""Method namo's placements: a short carry that leaves the object in nobody's way."""

from __future__ import annotations

import math
from random import Random
from typing import Any, Iterator, Optional, Set

import numpy as np

from namo_core.geometry import Point, path_length, split_path
from namo_core.grid import FREE, Cells, Mask
from namo_core.kernels.dilation import dilate, disc
from namo_core.kernels.flood import flood
from namo_core.manipulation import objects_on
from namo_core.objects import MapObject
from namo_core.raster import inflate, rasterize_all
from namo_planner.sampling import RandomPlacer, rounded, uniform
from namo_planner.worlds import Lift, Problem, Step

_YAWS = np.arange(-8, 8) * (math.tau / 16)
_CHECKS = 30
"""How many of the cheapest candidates of one batch get the exact tests."""
_SCATTER = 300
_CARRY_WEIGHT = 1.2
"""A metre with a load counts a little more than one without, so that ties go to the shorter carry."""


class CarefulPlacer:
    """The first attempt is the cheapest harmless placement found. Later attempts vary it, and half of them
    are the paper's random ones, which keeps the search probabilistically complete."""

    def __init__(self, problem: Problem, fallback: RandomPlacer) -> None:
        self._fallback = fallback
        root, route, crossings = problem.root, problem.passage.route, problem.crossings
        self._lane: Cells = route.cells[crossings[0].first if crossings else 0 :]
        lane = np.zeros(root.grid.shape, bool)
        lane[tuple(self._lane.T)] = True
        beside = dilate(lane, disc(root.grid.span(root.robot.radius)))
        self._room: Mask = (root.snapshot.occupancy == FREE) > beside
        self._room &= ~rasterize_all(root.grid, problem.task.keep_clear)
        self._reaches = (fallback.r / 2, fallback.r, max(root.grid.shape) * root.grid.resolution)
        self._hard: Set[str] = set()

    def __call__(self, lift: Lift, attempt: int, rng: Random) -> Optional[Step]:
        if not attempt and lift.item.id not in self._hard:
            return self.cheapest(lift, rng)
        if rng.random() < 0.5:
            return self._fallback(lift, attempt, rng)
        grasp = uniform(list(lift.grasps), rng)
        stands = self._scatter(lift, grasp, uniform(self._reaches, rng), rng)
        return self._best(lift, grasp, stands, roomy=rng.random() < 0.5)

    def cheapest(self, lift: Lift, rng: Random) -> Optional[Step]:
        """The thorough search. An object for which it has failed once gets only quick tries from then on."""
        grasps = list(lift.grasps)
        if len(grasps) > 1:
            grasps.sort(key=lambda grasp: round(path_length(lift.approach(grasp)), 6))
        for roomy in (True, False):
            for grasp in grasps:
                for stands in self._stands(lift, grasp, rng):
                    step = self._best(lift, grasp, stands, roomy)
                    if step is not None:
                        return step
        self._hard.add(lift.item.id)
        return None

    def _stands(self, lift: Lift, grasp: int, rng: Random) -> Iterator[Any]:
        """Batches of points to release from: a lattice round the grasp point, then ever wider scatters."""
        offsets = np.mgrid[-6:7, -6:7].reshape(2, -1).T * (lift.space.robot.radius / 2)
        yield offsets + lift.item.grasp_points[grasp]
        for reach in self._reaches:
            yield self._scatter(lift, grasp, reach, rng)

    @staticmethod
    def _scatter(lift: Lift, grasp: int, reach: float, rng: Random) -> Any:
        grid = lift.space.grid
        rows, cols = grid.window(lift.grasps[grasp], reach)
        indices = np.flatnonzero(lift.space.reachable[rows, cols])
        picks = indices[[int(rng.random() * len(indices)) for _ in range(_SCATTER)]]
        return grid.centers(
            np.column_stack(np.divmod(picks, cols.stop - cols.start)) + (rows.start, cols.start)
        )

    def _best(self, lift: Lift, grasp: int, stands: Any, roomy: bool) -> Optional[Step]:
        space, item = lift.space, lift.item
        stands = stands[_holds(lift, space.reachable, stands)]
        cost = _CARRY_WEIGHT * np.hypot(*(stands - item.grasp_points[grasp]).T)
        cost += np.hypot(*(stands - self._next_stop(lift)).T)
        stands = stands[np.argsort(cost.round(6), kind="stable")]

        # The object's origin and corners, for each yaw, seen from the robot.
        local = (
            np.array([(0, 0), *item.kind.outline[:: len(item.kind.outline) // 8 + 1]])
            - item.kind.grasps[grasp]
        )
        turned = (local[:, 0] + 1j * local[:, 1]) * np.exp(1j * _YAWS)[:, None]
        offsets = np.stack((turned.real, turned.imag), axis=-1)
        checks = 0
        for batch in (stands[:8], stands[8:]):
            points = batch[:, None, None] + offsets
            corners = points[:, :, 1:]
            plausible = _holds(lift, self._room, corners).reshape(corners.shape[:3]).all(axis=2)
            if roomy:  # An object that is moved to make room must not end where it was.
                plausible &= np.linalg.norm(points[:, :, 0] - item.pose.point, axis=-1) > item.kind.extent
            for index, turn in np.argwhere(plausible).tolist():
                x, y = points[index, turn, 0].tolist()
                pose = rounded(x, y, float(_YAWS[turn]))
                if self._is_harmless(lift, item.at(pose), grasp, roomy):
                    step = lift.put(pose, (grasp,))
                    if step is not None:
                        return step
                checks += 1
                if checks == _CHECKS:
                    return None
        return None

    @staticmethod
    def _next_stop(lift: Lift) -> Point:
        """Where the robot goes after the release: to the next object on the route, or on through."""
        passage = lift.world.problem.passage
        route, crossings = passage.route, passage.route.crossings(lift.space)
        own = lift.world.space.zone(lift.item).indices_in(route.cells)
        index = min([passage.end_index, *own[-1:], *(crossing.first for crossing in crossings[:1])])
        return split_path(route.path, route.along[index])[1][0]

    def _is_harmless(self, lift: Lift, placed: MapObject, grasp: int, roomy: bool) -> bool:
        """It blocks neither the route, nor a doorway or frontier, nor a grasp point that may be needed.

        If `roomy`, it also keeps a margin from all of them, and from walls and other objects.
        """
        space = lift.space
        grid, radius = space.grid, space.robot.radius
        margin = radius / 3 if roomy else 0.0
        if len(space.zone(placed).indices_in(self._lane)):
            return False
        if roomy:
            window, mask = inflate(grid, placed, margin)
            if (space.snapshot.occupancy[window][mask] != FREE).any():
                return False
            if objects_on(space.objects, placed.footprint, 2 * margin):
                return False
        zone = inflate(grid, placed, radius + margin)
        in_the_way = {crossing.item.id for crossing in lift.world.problem.crossings}
        for other in space.objects:
            needed = other.id in in_the_way or (roomy and other.kind.movable)
            if needed and any(zone.holds(grid.cell(point)) for point in other.grasp_points):
                return False
        return not _divides(lift, placed, grasp, margin)


def _holds(lift: Lift, mask: Mask, points: Any) -> Any:
    rows, cols = lift.space.grid.cells(points).T
    inside = (rows >= 0) & (rows < mask.shape[0]) & (cols >= 0) & (cols < mask.shape[1])
    return inside & mask[rows * inside, cols * inside]


def _divides(lift: Lift, placed: MapObject, grasp: int, margin: float) -> bool:
    """Whether the robot, after the release, could no longer get round the object to where it can get now."""
    space = lift.space
    grid, radius = space.grid, space.robot.radius
    stand = grid.cell(placed.grasp_points[grasp])
    zone = inflate(grid, placed, radius + margin)
    if zone.holds(stand):
        zone = space.zone(placed)
    reach = max(placed.kind.extent + 2 * radius + margin, math.hypot(*placed.kind.grasps[grasp]) + radius)
    rows, cols = grid.window(grid.cell(placed.pose.point), reach + 2 * grid.resolution)
    free = space.open[rows, cols].copy()
    seed = (stand.row - rows.start, stand.col - cols.start)
    before = flood(free, *seed)
    inner = tuple(slice(z.start - w.start, z.stop - w.start) for z, w in zip(zone.window, (rows, cols)))
    free[inner] &= ~zone.mask
    lost = before > flood(free, *seed)
    return bool(lost[0].any() or lost[-1].any() or lost[:, 0].any() or lost[:, -1].any())
