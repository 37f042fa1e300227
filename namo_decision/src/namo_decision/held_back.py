"""Settling what mapping holds back. Until the camera has seen it well, such a thing is neither an object nor a wall."""

from __future__ import annotations

import math
from typing import Callable, List, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.values.geometry import Path, Point, bearing, wrap_angle
from namo_core.values.grid import Cells
from namo_decision.doubts import Doubts
from namo_decision.pilot import Pilot
from namo_decision.viewpoints import least_slanted, places_that_see

VIEW_DISTANCE = 1.2
"""From this many metres a camera has all of an object in view, and sees it sharply."""
_NEAREST, _FURTHEST = 0.8, 1.6
_ONE_THING = 0.5
"""Cells within this many metres of the first on the route are taken for one thing."""
_VIEWS = 3
_OTHER_SIDE = math.radians(25)
_LOOKS, _LOOK_S = 3, 0.4


class _Blocker(NamedTuple):
    """A thing that is held back on a route: its cells, their middle, and the metres along the route up to it."""

    cells: Cells
    spot: Point
    metres: float


class _Bypass(NamedTuple):
    """A thing that the robot means to drive round, and the metres that the route through it had left from there."""

    blocker: _Blocker
    metres_beyond: float


class HeldBackInspector:
    """Takes the robot to see a thing that is held back on its route, unless a way round costs under `cost` metres."""

    def __init__(self, pilot: Pilot, router: Router, doubts: Doubts, cost: float) -> None:
        self._pilot, self._router, self._doubts, self._cost = pilot, router, doubts, cost
        self._bypassed: List[_Bypass] = []
        self._must_settle: List[Point] = []
        self._views: List[Tuple[Point, float]] = []
        """Each place that was looked at, and the bearing of that look."""

    def metres_to_view(self, costmap: Costmap, route: Route) -> float:
        """Return how far to follow a route before the first thing that is held back on it must be settled."""
        found = self._first_on(costmap, route)
        return math.inf if found is None else max(found.metres - VIEW_DISTANCE, 0.0)

    def inspect(self, costmap: Costmap, route: Route, tell: Callable[[str], None]) -> bool:
        """Do one thing about what is held back just ahead on a route. Return False if there is nothing."""
        if self._gives_up_bypass(costmap, route):
            return True
        found = self._first_on(costmap, route)
        if found is None or found.metres > _FURTHEST:
            return False
        cells, spot, _ = found
        may_bypass = all(math.dist(spot, other) > _ONE_THING for other in self._must_settle)
        if may_bypass and self._has_way_round(costmap, route, cells):
            self._bypassed.append(_Bypass(found, route.length - found.metres))
            self._doubts.set_aside(cells)
            return True
        if self._pilot.wait_until_stopped():
            return True
        approach = self._way_to_view(costmap, spot)
        if approach is None:
            self._doubts.set_aside(cells)
            self._doubts.last_cause = f"the camera cannot tell what stands at ({spot.x:.1f}, {spot.y:.1f})"
            return True
        tell(
            f"looking at what stands at ({spot.x:.1f}, {spot.y:.1f}): it blocks the route, and may be an object"
        )
        self._views.append((spot, bearing(approach[-1], spot)))
        if self._pilot.drive(costmap, approach):
            self._pilot.face(Costmap(self._pilot.courtesy.calm(), costmap.robot, costmap), spot)
            self._watch(spot)
        return True

    def _watch(self, spot: Point) -> None:
        """Stand still until nothing is held back at a spot, or the camera has had its time."""
        courtesy = self._pilot.courtesy
        for _ in range(_LOOKS):
            if all(math.dist(spot, point) > _ONE_THING / 2 for point in courtesy.look().unconfirmed):
                return
            courtesy.wait(_LOOK_S)

    def _gives_up_bypass(self, costmap: Costmap, route: Route) -> bool:
        """Reopen the route through a thing once the way round has proved long, as one over unknown floor may."""
        here = costmap.snapshot.pose.point
        for bypass in self._bypassed:
            through = math.dist(here, bypass.blocker.spot) + bypass.metres_beyond
            if route.length > through + self._cost:
                self._bypassed = [each for each in self._bypassed if each is not bypass]
                self._doubts.take_back(bypass.blocker.cells)
                self._must_settle.append(bypass.blocker.spot)
                return True
        return False

    def _has_way_round(self, costmap: Costmap, route: Route, cells: Cells) -> bool:
        free = self._doubts.restrict(costmap, costmap.static_free, cells)
        detour = self._router.find(costmap, free, route.cells[-1:])
        return detour is not None and detour.length < route.length + self._cost

    def _way_to_view(self, costmap: Costmap, spot: Point) -> Optional[Path]:
        """Return the path to the nearest good view of a spot from a new side, or None if there is none left."""
        tried = [yaw for place, yaw in self._views if math.dist(place, spot) < _ONE_THING]
        if len(tried) >= _VIEWS:
            return None

        def is_new_view(place: Sequence[float]) -> bool:
            turns = (abs(wrap_angle(bearing(place, spot) - yaw)) for yaw in tried)
            return math.dist(place, spot) > _NEAREST and all(turn > _OTHER_SIDE for turn in turns)

        here, places = costmap.snapshot.pose.point, places_that_see(costmap, spot, _FURTHEST)
        places = places[np.array([is_new_view(place) for place in costmap.grid.centers(places)], bool)]
        places = least_slanted(costmap, spot, places)
        route = self._router.find(costmap, costmap.known_free, places) if len(places) else None
        if route is None:
            return None
        return (here,) if route.length < costmap.robot.radius / 2 else costmap.escape_path[:-1] + route.path

    def _first_on(self, costmap: Costmap, route: Route) -> Optional[_Blocker]:
        """Return the first thing that is held back within the robot's radius of a route, and not set aside."""
        grid, radius = costmap.grid, costmap.robot.radius
        unsettled = [
            point for point in costmap.snapshot.unconfirmed if not self._doubts.is_set_aside(grid.cell(point))
        ]
        if not unsettled:
            return None
        from scipy.spatial import cKDTree  # Slow to import, and needed only with a camera.

        points = np.array(unsettled)
        gaps, nearest = cKDTree(points).query(grid.centers(route.cells))
        touching = np.flatnonzero(gaps < radius)
        if not len(touching):
            return None
        thing = points[np.hypot(*(points - points[nearest[touching[0]]]).T) < _ONE_THING]
        return _Blocker(
            grid.cells(thing), Point(*thing.mean(axis=0).tolist()), route.along[touching[0]] + radius
        )
