"""What the robot does before it fails: an obstacle may leave, and an old view proves nothing."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, List, Optional

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, any_in, goal_cells
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.extent import regridded
from namo_core.values.geometry import Point
from namo_core.values.grid import FREE, OCCUPIED, Cells, Mask
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Goal, Snapshot
from namo_decision.courtesy import LINGER_S, POLITE, Courtesy
from namo_decision.failing import is_sealed, small_obstacles
from namo_decision.pilot import Pilot

_WATCH_S = 1.0
_THIN = 0.04
"""A robot of this radius, in metres, gets past someone in a doorway, and through no wall."""
_LOOKED_AT = 0.7
_MOST_RENEWALS = 10


class SecondLook:
    """`patience` bounds the time from a failure until a way opens. Walls of earlier runs get a look regardless."""

    def __init__(self, ports: Ports, pilot: Pilot, courtesy: Courtesy, patience: float) -> None:
        self._ports, self._pilot, self._courtesy, self._patience = ports, pilot, courtesy, patience
        self._first: Optional[Snapshot] = None
        self._since: Optional[float] = None
        self._has_doubted, self._renewals = False, 0
        self._looked: List[Point] = []
        self._watched: List[Point] = []
        self.waited_at: Optional[Point] = None
        """The last place that it waited for in vain."""

    def begin(self, snapshot: Snapshot) -> None:
        self._first = self._first or snapshot

    def attempt(self, costmap: Costmap, goal: Goal, tell: Callable[[str], None]) -> bool:
        """Do one thing that may show a way. False if there is none left."""
        if not self._patience:
            return False
        now = self._ports.executor.now()
        if self._since is None or now < self._since:
            self._since = now
        left, ends = self._since + self._patience - now, goal_cells(costmap.grid, goal)
        sealed = is_sealed(costmap, ends)
        spot = self._someone(costmap, ends, sealed) if left > 0 else None
        if spot is None and sealed and self._look_at_a_wall(costmap, ends, left > 0, tell):
            return True
        if spot is None and left > 0 and self._watched:
            self._watched.clear()
            spot = self._someone(costmap, ends, sealed)
        if spot is None:
            return False
        tell(f"waiting for what stands at ({spot.x:.1f}, {spot.y:.1f}) to leave")
        if self._approach(costmap, spot):
            self._watch(costmap, spot, min(left, LINGER_S), ends if sealed else None)
        return True

    def _someone(self, costmap: Costmap, ends: Cells, sealed: bool) -> Optional[Point]:
        """Where someone may stand in the way: on floor that was seen, or alone, or with a gap beside them."""
        settled = self._unless_near(costmap, self._courtesy.passers.settled(costmap.snapshot), self._watched)
        if not sealed:
            cells = np.argwhere(settled)
            return (
                costmap.grid.center(cells[np.square(cells - costmap.start).sum(axis=1).argmin()])
                if len(cells)
                else None
            )
        for suspects in (
            settled,
            settled | self._unless_near(costmap, small_obstacles(costmap), self._watched),
        ):
            spot = _first_met(costmap, suspects, ends)
            if spot:
                return spot
        return self._gap(costmap, ends)

    def _gap(self, costmap: Costmap, ends: Cells) -> Optional[Point]:
        if any_in(costmap.flood(costmap.static_free), ends):  # It is an object that closes the way.
            return None
        thin = without_movable_objects(
            Costmap(costmap.snapshot, replace(costmap.robot, radius=_THIN)).with_objects(())
        )
        free = self._unless_near(
            costmap, thin.free_or_unknown & costmap.known | costmap.static_free, self._watched
        )
        route = Router().find(costmap, free, ends[costmap.static_free[tuple(ends.T)]])
        if route is None or route.read(costmap.static_free).all():
            return None
        return costmap.grid.center(
            route.cell(
                route.index_at(
                    route.along[route.read(costmap.static_free).argmin()] + costmap.robot.radius / 2
                )
            )
        )

    def _look_at_a_wall(
        self, costmap: Costmap, ends: Cells, has_time: bool, tell: Callable[[str], None]
    ) -> bool:
        """The one that the shortest way would go through comes first."""
        first, stale = self._first, costmap.snapshot.stale
        assert first is not None
        if not self._has_doubted:
            self._has_doubted = True
            self._ports.maps.mark_stale()
            self._courtesy.wait(_WATCH_S)
            return True
        if stale is None:
            return False
        if not has_time:
            stale = stale & regridded(first.occupancy == OCCUPIED, first.grid, costmap.grid)
        spot = _first_met(costmap, self._unless_near(costmap, stale, self._looked), ends)
        if spot is None:
            return False
        tell(f"looking again at the obstacle at ({spot.x:.1f}, {spot.y:.1f})")
        if self._approach(costmap, spot):
            self._looked.append(spot)
            self._courtesy.wait(2 * _WATCH_S)
        return True

    def _approach(self, costmap: Costmap, spot: Point) -> bool:
        """To a polite distance, with the spot in sight. False if the robot is still on its way."""
        route = self._pilot.way_to_see(costmap, spot, costmap.robot.radius + POLITE)
        if route is not None and route.length > costmap.robot.radius / 2:
            self._pilot.drive(costmap, costmap.escape_path[:-1] + route.path)
            costmap = Costmap(self._courtesy.calm(), costmap.robot, costmap)
            if math.dist(costmap.snapshot.pose.point, route.path[-1]) > costmap.robot.radius:
                return False
        self._pilot.look_at(costmap, spot)
        return True

    def _watch(self, costmap: Costmap, spot: Point, seconds: float, ends: Optional[Cells]) -> None:
        """Until the way to `ends` is no longer sealed; with none, until the spot is free."""
        self._watched.append(spot)
        self.waited_at = spot
        for _ in range(math.ceil(seconds / _WATCH_S)):
            self._courtesy.wait(_WATCH_S)
            now = Costmap(self._courtesy.calm(), costmap.robot, costmap)
            if now.grid != costmap.grid:
                return
            if not (self._courtesy.passers.is_on_seen_floor(spot) if ends is None else is_sealed(now, ends)):
                self.waited_at, self._watched = None, []
                if self._renewals < _MOST_RENEWALS:
                    self._since, self._renewals = None, self._renewals + 1
                return

    @staticmethod
    def _unless_near(costmap: Costmap, mask: Mask, spots: List[Point]) -> Mask:
        mask = mask.copy()
        for spot in spots:
            mask[costmap.grid.window(costmap.grid.cell(spot), _LOOKED_AT)] = False
        return mask


def _first_met(costmap: Costmap, suspects: Mask, ends: Cells) -> Optional[Point]:
    """The suspect that first blocks the shortest way to `ends`, of those that there would be with no suspects."""
    if not suspects.any():
        return None
    occupancy = np.where(suspects, np.int8(FREE), costmap.snapshot.occupancy)
    hopeful = without_movable_objects(
        Costmap(replace(costmap.snapshot, occupancy=occupancy), costmap.robot), optimistic=True
    )
    route: Optional[Route] = Router().find(costmap, hopeful.free_or_unknown, ends)
    if route is None or route.read(costmap.static_free).all():
        return None
    cells = np.argwhere(suspects)
    return costmap.grid.center(
        cells[np.square(cells - route.cell(route.read(costmap.static_free).argmin())).sum(axis=1).argmin()]
    )
