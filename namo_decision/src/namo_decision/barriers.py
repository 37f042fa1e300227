"""Places where the base was stopped on floor that looks free: glass, mostly."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import List, NamedTuple, Optional, Tuple

import shapely

from namo_core.costmap.raster import rasterize
from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.grid import OCCUPIED
from namo_core.values.snapshot import Snapshot

_SAME_PANE = 2.0
"""Stops within this many metres of a barrier are taken to be at more of it."""


class _Barrier(NamedTuple):
    """It goes `reach` metres to both sides of `pose`, along its yaw."""

    pose: Pose
    reach: float


class Barriers:
    """It may outlive a run. The first stop at a place may be an accident, and the second makes a barrier."""

    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        self.items: List[_Barrier] = []
        self._last: Optional[Point] = None
        self._is_guessing = True

    def stopped(self, robot: Pose, radius: float) -> bool:
        """The robot could not go on the way that it faces. True if that makes a barrier."""
        spot = robot.to_world((radius, 0))
        last, self._last = self._last, spot
        near = [each for each in self.items if math.dist(each.pose.point, spot) < _SAME_PANE + each.reach]
        if not near and (last is None or math.dist(last, spot) > radius):
            return False
        barrier = _Barrier(Pose(*spot, robot.yaw + math.pi / 2), radius)
        if near and self._is_guessing and math.dist(near[-1].pose.point, spot) > radius:
            # Two stops give the pane's direction, and it may well go on as far again.
            along = Pose(*spot, bearing(near[-1].pose, spot))
            if abs(along.to_local(robot).y) > radius / 2:
                barrier = _Barrier(along, math.dist(near[-1].pose.point, spot))
        self.items.append(barrier)
        return True

    def relent(self) -> bool:
        """Keep only what was felt, and not what was guessed. False if nothing was."""
        felt = min((each.reach for each in self.items), default=0.0)
        guessed = any(each.reach > felt for each in self.items)
        self.items = [each._replace(reach=felt) for each in self.items]
        self._is_guessing &= not guessed
        return guessed

    def resume(self) -> None:
        self._is_guessing = True

    def drawn_on(self, snapshot: Snapshot) -> Snapshot:
        if not self.items:
            return snapshot
        grid, occupancy = snapshot.grid, snapshot.occupancy.copy()
        for pose, reach in self.items:
            line = shapely.LineString([pose.to_world((-reach, 0)), pose.to_world((reach, 0))])
            window, mask = rasterize(grid, _corners(line.buffer(0.55 * grid.resolution, cap_style="flat")))
            occupancy[window][mask] = OCCUPIED
        return replace(snapshot, occupancy=occupancy)


def _corners(shape: shapely.Polygon) -> Tuple[Point, ...]:
    return tuple(Point(*corner) for corner in shape.exterior.coords[:-1])
