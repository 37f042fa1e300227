"""Method namo's placements: a short carry that leaves the object in nobody's way."""

from __future__ import annotations

import math
from random import Random
from typing import Any, Optional, Set

import numpy as np

from namo_core.costmap.raster import rasterize
from namo_core.kernels.dilation import clear_near, disc
from namo_core.skills.planning import Step, rounded, uniform
from namo_core.values.geometry import Point, path_length, split_path
from namo_core.values.grasp import Grasp
from namo_core.values.grid import FREE, Cells, Mask
from namo_planner.built_in_skills import LIFT_SKILL
from namo_planner.lifting.harm import Care, is_harmless
from namo_planner.sampling import RandomPlacer
from namo_planner.worlds import Handling, Problem

_YAWS = np.arange(-8, 8) * (math.tau / 16)
_CHECKS = 30
"""How many of the cheapest candidates of one batch get the exact tests."""
_SCATTER = 300
_CARRY_WEIGHT = 1.2
"""A metre with a load counts a little more than one without, so that ties go to the shorter carry."""


class CarefulPlacer:
    """A promising try gets the cheapest harmless placement found. Of the others, half get a quick look for a
    harmless one, and half are the paper's random ones, which keeps the search probabilistically complete."""

    def __init__(self, problem: Problem, fallback: RandomPlacer, lanes: Optional[Cells] = None) -> None:
        """`lanes` stay open, as the route does."""
        self._fallback = fallback
        root, route, crossings = problem.root, problem.passage.route, problem.crossings
        self._lane: Cells = route.cells[crossings[0].first if crossings else 0 :]
        if lanes is not None:
            self._lane = np.vstack((self._lane, lanes))
        self._room: Mask = root.snapshot.occupancy == FREE
        clear_near(self._room, self._lane, disc(root.grid.span(root.robot.radius)))
        for window, mask in (rasterize(root.grid, zone) for zone in problem.task.keep_clear):
            self._room[window] &= ~mask
        near, far = (0.0, fallback.r / 2), (fallback.r, max(root.grid.shape) * root.grid.resolution)
        self._ladder = [(care, reach) for reaches in (near, far) for care in Care for reach in reaches]
        self._hard: Set[str] = set()

    def __call__(self, handling: Handling, promising: bool, rng: Random) -> Optional[Step]:
        if promising and handling.item.id not in self._hard:
            return self.cheapest(handling, rng)
        if rng.random() < 0.5:
            return self._fallback.draw(LIFT_SKILL, handling, rng)
        grasp = uniform(list(handling.grasps), rng)
        care, reach = uniform([each for each in self._ladder if each[1]], rng)
        return self._best(handling, grasp, self._stands(handling, grasp, reach, rng), care)

    def cheapest(self, handling: Handling, rng: Random) -> Optional[Step]:
        """The thorough search. An object for which it has failed once gets only quick tries from then on."""
        grasps = list(handling.grasps)
        if len(grasps) > 1:
            grasps.sort(key=lambda grasp: round(path_length(handling.approach(grasp)), 6))
        for grasp in grasps:
            for care, reach in self._ladder:
                step = self._best(handling, grasp, self._stands(handling, grasp, reach, rng), care)
                if step is not None:
                    return step
        self._hard.add(handling.item.id)
        return None

    @staticmethod
    def _stands(handling: Handling, grasp: Grasp, reach: float, rng: Random) -> Any:
        """Points to release from: scattered within `reach` of the grasp point, or for 0 a lattice round it."""
        grid = handling.costmap.grid
        if not reach:
            offsets = np.mgrid[-6:7, -6:7].reshape(2, -1).T * (handling.costmap.robot.radius / 2)
            return offsets + handling.item.grasp_points[grasp.index]
        rows, cols = grid.window(handling.grasps[grasp], reach)
        indices = np.flatnonzero(handling.costmap.reachable[rows, cols])
        picks = indices[[int(rng.random() * len(indices)) for _ in range(_SCATTER)]]
        return grid.centers(
            np.column_stack(np.divmod(picks, cols.stop - cols.start)) + (rows.start, cols.start)
        )

    def _best(self, handling: Handling, grasp: Grasp, stands: Any, care: Care) -> Optional[Step]:
        costmap, item = handling.costmap, handling.item
        stands = stands[_holds(handling, costmap.reachable, stands)]
        cost = _CARRY_WEIGHT * np.hypot(*(stands - item.grasp_points[grasp.index]).T)
        cost += np.hypot(*(stands - self._next_stop(handling)).T)
        stands = stands[np.argsort(cost.round(6), kind="stable")]

        # The object's origin and corners, for each yaw, seen from the robot.
        local = (
            np.array([(0, 0), *item.kind.outline[:: len(item.kind.outline) // 8 + 1]])
            - item.kind.grasps[grasp.index]
        )
        turned = (local[:, 0] + 1j * local[:, 1]) * np.exp(1j * _YAWS)[:, None]
        offsets = np.stack((turned.real, turned.imag), axis=-1)
        checks = 0
        for batch in (stands[:8], stands[8:]):
            points = batch[:, None, None] + offsets
            corners = points[:, :, 1:]
            plausible = _holds(handling, self._room, corners).reshape(corners.shape[:3]).all(axis=2)
            if care is Care.ROOMY:
                plausible &= _holds(handling, costmap.free_or_unknown, points[:, :, 0]).reshape(
                    plausible.shape
                )
                # An object that is moved to make room must not end where it was.
                plausible &= np.linalg.norm(points[:, :, 0] - item.pose.point, axis=-1) > item.kind.extent
            for index, turn in np.argwhere(plausible).tolist():
                x, y = points[index, turn, 0].tolist()
                pose = rounded(x, y, float(_YAWS[turn]))
                if is_harmless(handling, item.at(pose), grasp, self._lane, care):
                    step = handling.put(pose, (grasp,))
                    if step is not None and (care > Care.ONE_WAY or handling.can_return(step)):
                        return step
                checks += 1
                if checks == _CHECKS:
                    return None
        return None

    @staticmethod
    def _next_stop(handling: Handling) -> Point:
        """Where the robot goes after the release: to the next object on the route, or on through."""
        passage = handling.world.problem.passage
        route, crossings = passage.route, passage.route.crossings(handling.costmap)
        own = handling.world.costmap.inflated_footprint(handling.item).indices_in(route.cells)
        index = min([passage.end_index, *own[-1:], *(crossing.first for crossing in crossings[:1])])
        return split_path(route.path, route.along[index])[1][0]


def _holds(handling: Handling, mask: Mask, points: Any) -> Any:
    rows, cols = handling.costmap.grid.cells(points).T
    inside = (rows >= 0) & (rows < mask.shape[0]) & (cols >= 0) & (cols < mask.shape[1])
    return inside & mask[rows * inside, cols * inside]
