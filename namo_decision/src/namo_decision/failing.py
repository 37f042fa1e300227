"""Looking before failing."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import List, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, any_in
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.geometry import Point
from namo_core.values.grid import FREE, OCCUPIED, Cells, Mask
from namo_core.values.result import Mode
from namo_decision.decision import Decision
from namo_decision.doubts import Doubts


def is_sealed(costmap: Costmap, goal: Cells) -> bool:
    """The map's proof: no way to the goal, though all unknown cells be free and all that might be grasped gone."""
    cleared = without_movable_objects(costmap, optimistic=True)
    return not any_in(cleared.flood(cleared.free_or_unknown), goal)


def frontier_cells(costmap: Costmap) -> Cells:
    """The unknown cells that are clear of all that is known, next to one that is known or near an object."""
    unexplored = costmap.free_or_unknown > costmap.known
    known = costmap.static_free > unexplored
    beside = np.zeros_like(known)
    beside[1:] |= known[:-1]
    beside[:-1] |= known[1:]
    beside[:, 1:] |= known[:, :-1]
    beside[:, :-1] |= known[:, 1:]
    return np.ascontiguousarray(np.argwhere(beside & unexplored))


class Inspector:
    """An object seen only in part can look like a bit of wall. Before the map counts as proof, the robot goes
    to look at each small, free-standing obstacle without which there would be a way."""

    def __init__(self, router: Router, goal: Cells) -> None:
        self._router, self._goal = router, goal
        self._inspected: List[Point] = []

    def decide(self, costmap: Costmap, doubts: Doubts) -> Optional[Decision]:
        grid, radius = costmap.grid, costmap.robot.radius
        while True:
            suspects = self._suspects(costmap)
            if not len(suspects):
                return None
            occupancy = costmap.snapshot.occupancy.copy()
            occupancy[tuple(suspects.T)] = FREE
            hopeful = Costmap(replace(costmap.snapshot, occupancy=occupancy), costmap.robot)
            hopeful = without_movable_objects(
                hopeful.with_objects(hopeful.objects, costmap.snapshot.pose), optimistic=True
            )
            route = self._router.find(costmap, doubts.restrict(costmap, hopeful.free_or_unknown), self._goal)
            if route is None or route.read(costmap.free_or_unknown).all():
                return None
            blocked = route.read(costmap.free_or_unknown).argmin()
            nearest = np.square(suspects - route.cells[blocked]).sum(axis=1).argmin()
            suspect, to_go = grid.center(suspects[nearest]), route.along[blocked] - 2 * radius
            reason = f"looking at what stands at ({suspect.x:.1f}, {suspect.y:.1f}) before failing"
            if to_go > radius / 2:
                return Decision(Mode.NAVIGATE, reason, route, limit_m=to_go)
            self._inspected.append(suspect)
            if costmap.robot.fov < math.tau:
                return Decision(Mode.NAVIGATE, reason, route, limit_m=0, look_at=suspect)

    def _suspects(self, costmap: Costmap) -> Cells:
        cells = np.argwhere(small_obstacles(costmap))
        for seen in self._inspected:
            cells = cells[np.hypot(*(costmap.grid.centers(cells) - seen).T) > 1.5 * costmap.robot.radius]
        return cells


def small_obstacles(costmap: Costmap) -> Mask:
    """Those that stand alone, and are no larger than the robot by half."""
    from scipy import ndimage  # Slow to import, and needed only here.

    labels, _ = ndimage.label(costmap.snapshot.occupancy == OCCUPIED, np.ones((3, 3)))
    spans = [
        max(rows.stop - rows.start, cols.stop - cols.start) for rows, cols in ndimage.find_objects(labels)
    ]
    small: Mask = (np.array([np.inf, *spans]) <= costmap.grid.span(3 * costmap.robot.radius))[labels]
    return small
