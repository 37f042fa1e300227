"""Method namo's placements: a short carry that leaves the object in nobody's way."""

from __future__ import annotations

import math
from random import Random
from typing import Any, Optional, Set

import numpy as np

from namo_core.geometry import Point, path_length, split_path
from namo_core.grid import FREE, Cells, Mask
from namo_core.kernels.dilation import dilate, disc
from namo_core.raster import rasterize_all
from namo_planner.harm import Care, is_harmless
from namo_planner.sampling import RandomPlacer, rounded, uniform
from namo_planner.worlds import Lift, Problem, Step

_YAWS = np.arange(-8, 8) * (math.tau / 16)
_CHECKS = 30
"""How many of the cheapest candidates of one batch get the exact tests."""
_SCATTER = 300
_CARRY_WEIGHT = 1.2
"""A metre with a load counts a little more than one without, so that ties go to the shorter carry."""


class CarefulPlacer:
    """A promising try gets the cheapest harmless placement found. Of the others, half get a quick look for a
    harmless one, and half are the paper's random ones, which keeps the search probabilistically complete."""

    def __init__(self, problem: Problem, fallback: RandomPlacer) -> None:
        self._fallback = fallback
        root, route, crossings = problem.root, problem.passage.route, problem.crossings
        self._lane: Cells = route.cells[crossings[0].first if crossings else 0 :]
        lane = np.zeros(root.grid.shape, bool)
        lane[tuple(self._lane.T)] = True
        beside = dilate(lane, disc(root.grid.span(root.robot.radius)))
        self._room: Mask = (root.snapshot.occupancy == FREE) > beside
        self._room &= ~rasterize_all(root.grid, problem.task.keep_clear)
        near, far = (0.0, fallback.r / 2), (fallback.r, max(root.grid.shape) * root.grid.resolution)
        self._ladder = [(care, reach) for reaches in (near, far) for care in Care for reach in reaches]
        self._hard: Set[str] = set()

    def __call__(self, lift: Lift, promising: bool, rng: Random) -> Optional[Step]:
        if promising and lift.item.id not in self._hard:
            return self.cheapest(lift, rng)
        if rng.random() < 0.5:
            return self._fallback(lift, promising, rng)
        grasp = uniform(list(lift.grasps), rng)
        care, reach = uniform([each for each in self._ladder if each[1]], rng)
        return self._best(lift, grasp, self._stands(lift, grasp, reach, rng), care)

    def cheapest(self, lift: Lift, rng: Random) -> Optional[Step]:
        """The thorough search. An object for which it has failed once gets only quick tries from then on."""
        grasps = list(lift.grasps)
        if len(grasps) > 1:
            grasps.sort(key=lambda grasp: round(path_length(lift.approach(grasp)), 6))
        for grasp in grasps:
            for care, reach in self._ladder:
                step = self._best(lift, grasp, self._stands(lift, grasp, reach, rng), care)
                if step is not None:
                    return step
        self._hard.add(lift.item.id)
        return None

    @staticmethod
    def _stands(lift: Lift, grasp: int, reach: float, rng: Random) -> Any:
        """Points to release from: scattered within `reach` of the grasp point, or for 0 a lattice round it."""
        grid = lift.space.grid
        if not reach:
            offsets = np.mgrid[-6:7, -6:7].reshape(2, -1).T * (lift.space.robot.radius / 2)
            return offsets + lift.item.grasp_points[grasp]
        rows, cols = grid.window(lift.grasps[grasp], reach)
        indices = np.flatnonzero(lift.space.reachable[rows, cols])
        picks = indices[[int(rng.random() * len(indices)) for _ in range(_SCATTER)]]
        return grid.centers(
            np.column_stack(np.divmod(picks, cols.stop - cols.start)) + (rows.start, cols.start)
        )

    def _best(self, lift: Lift, grasp: int, stands: Any, care: Care) -> Optional[Step]:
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
            if care is Care.ROOMY:
                plausible &= _holds(lift, space.open, points[:, :, 0]).reshape(plausible.shape)
                # An object that is moved to make room must not end where it was.
                plausible &= np.linalg.norm(points[:, :, 0] - item.pose.point, axis=-1) > item.kind.extent
            for index, turn in np.argwhere(plausible).tolist():
                x, y = points[index, turn, 0].tolist()
                pose = rounded(x, y, float(_YAWS[turn]))
                if is_harmless(lift, item.at(pose), grasp, self._lane, care):
                    step = lift.put(pose, (grasp,))
                    if step is not None and (care > Care.ONE_WAY or lift.can_return(step)):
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


def _holds(lift: Lift, mask: Mask, points: Any) -> Any:
    rows, cols = lift.space.grid.cells(points).T
    inside = (rows >= 0) & (rows < mask.shape[0]) & (cols >= 0) & (cols < mask.shape[1])
    return inside & mask[rows * inside, cols * inside]
