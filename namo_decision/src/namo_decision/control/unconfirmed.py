"""Dealing with unconfirmed obstacles. Until the camera has seen one well, it is neither an object nor a wall."""

from __future__ import annotations

import math
from typing import List, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Point, bearing, wrap_angle
from namo_core.values.grid import Cells
from namo_core.values.ports import Executor
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.sensing import ActiveSensing
from namo_decision.failures import UnseenFailure
from namo_decision.layers.blacklist import Blacklist
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.parameters import ViewParameters
from namo_decision.reporting import ProgressReporter, place_text
from namo_decision.viewpoints import least_slanted, places_that_see


class _Obstacle(NamedTuple):
    """An unconfirmed obstacle on a route: its cells, their middle, and the metres along the route up to it."""

    cells: Cells
    middle: Point
    metres: float


class _Bypass(NamedTuple):
    """An obstacle that the robot means to drive round, and the metres that the route through it had left from there."""

    obstacle: _Obstacle
    metres_beyond: float


class UnconfirmedObstacles:
    """Takes the robot to see an unconfirmed obstacle on its route, unless a detour costs less than a relocation."""

    def __init__(
        self,
        parameters: ViewParameters,
        router: Router,
        executor: Executor,
        layered_map: LayeredMap,
        blacklist: Blacklist,
        follower: PathFollower,
        sensing: ActiveSensing,
        reporter: ProgressReporter,
    ) -> None:
        self._parameters, self._router = parameters, router
        self._executor, self._map, self._blacklist = executor, layered_map, blacklist
        self._follower, self._sensing, self._reporter = follower, sensing, reporter
        self._bypasses: List[_Bypass] = []
        self._must_be_seen: List[Point] = []
        self._views: List[Tuple[Point, float]] = []
        """Each place that was looked at, and the bearing of that look."""

    def metres_to_view(self, costmap: Costmap, route: Route) -> float:
        """Return how far the robot may follow a route before it must deal with an unconfirmed obstacle."""
        obstacle = self._first_on(costmap, route)
        return math.inf if obstacle is None else max(obstacle.metres - self._parameters.distance, 0.0)

    def handle(self, costmap: Costmap, route: Route) -> bool:
        """Take one step to deal with an unconfirmed obstacle just ahead on a route. Return False if there is none."""
        if self._gives_up_bypass(costmap, route):
            return True
        obstacle = self._first_on(costmap, route)
        if obstacle is None or obstacle.metres > self._parameters.furthest:
            return False
        if self._can_bypass(costmap, route, obstacle):
            self._bypasses.append(_Bypass(obstacle, route.length - obstacle.metres))
            self._blacklist.add_unconfirmed(obstacle.cells)
        elif not self._follower.wait_until_stopped():
            self._look_at(costmap, obstacle)
        return True

    def _look_at(self, costmap: Costmap, obstacle: _Obstacle) -> None:
        """Drive to a new view of an obstacle, and stand until it is confirmed or the camera has had its time."""
        parameters, middle, place = self._parameters, obstacle.middle, place_text(obstacle.middle)
        approach = self._path_to_new_view(costmap, middle)
        if approach is None:
            message = f"the camera cannot tell what stands at {place}"
            raise UnseenFailure(Cause.OBSTACLE_UNCONFIRMED, message, obstacle.cells)
        self._reporter.announce(
            costmap, f"looking at what stands at {place}: it blocks the route, and may be an object"
        )
        self._views.append((middle, bearing(approach[-1], middle)))
        if not self._follower.drive(costmap, approach):
            return
        self._sensing.face(self._map.fresh_costmap(costmap), middle)
        for _ in range(parameters.looks):
            unconfirmed = self._map.update().unconfirmed
            if all(math.dist(middle, point) > parameters.obstacle_size / 2 for point in unconfirmed):
                return
            self._executor.wait(parameters.look_period)

    def _gives_up_bypass(self, costmap: Costmap, route: Route) -> bool:
        """Reopen the route through an obstacle once the detour has proved long, as one over unknown floor may."""
        here = costmap.snapshot.pose.point
        for bypass in self._bypasses:
            through = math.dist(here, bypass.obstacle.middle) + bypass.metres_beyond
            if route.length > through + self._router.relocation_cost:
                self._bypasses = [each for each in self._bypasses if each is not bypass]
                self._blacklist.remove_unconfirmed(bypass.obstacle.cells)
                self._must_be_seen.append(bypass.obstacle.middle)
                return True
        return False

    def _can_bypass(self, costmap: Costmap, route: Route, obstacle: _Obstacle) -> bool:
        if any(
            math.dist(obstacle.middle, other) <= self._parameters.obstacle_size
            for other in self._must_be_seen
        ):
            return False
        free = self._blacklist.restrict(costmap, costmap.static_free, obstacle.cells)
        detour = self._router.find(costmap, free, route.cells[-1:])
        return detour is not None and detour.length < route.length + self._router.relocation_cost

    def _path_to_new_view(self, costmap: Costmap, point: Point) -> Optional[Path]:
        """Return the path to the nearest good view of a point from a new side, or None if there is none left."""
        parameters = self._parameters
        tried = [yaw for other, yaw in self._views if math.dist(other, point) < parameters.obstacle_size]
        if len(tried) >= parameters.max_views:
            return None

        def is_new_view(place: Sequence[float]) -> bool:
            turns = (abs(wrap_angle(bearing(place, point) - yaw)) for yaw in tried)
            is_new_side = all(turn > parameters.min_angle_between_views for turn in turns)
            return is_new_side and math.dist(place, point) > parameters.nearest

        places = places_that_see(costmap, point, parameters.furthest)
        places = places[np.array([is_new_view(place) for place in costmap.grid.centers(places)], bool)]
        places = least_slanted(costmap, point, places)
        route = self._router.find(costmap, costmap.known_free, places) if len(places) else None
        if route is None:
            return None
        if route.length < costmap.robot.radius / 2:
            return (costmap.snapshot.pose.point,)
        return costmap.after_escape(route.path)

    def _first_on(self, costmap: Costmap, route: Route) -> Optional[_Obstacle]:
        """Return the first unconfirmed obstacle within the robot's radius of a route that is not blacklisted."""
        grid, radius = costmap.grid, costmap.robot.radius
        open_points = [
            point
            for point in costmap.snapshot.unconfirmed
            if not self._blacklist.has_unconfirmed(grid.cell(point))
        ]
        if not open_points:
            return None
        from scipy.spatial import cKDTree  # Slow to import, and needed only with a camera.

        points = np.array(open_points)
        gaps, nearest = cKDTree(points).query(grid.centers(route.cells))
        touching = np.flatnonzero(gaps < radius)
        if not len(touching):
            return None
        first = points[nearest[touching[0]]]
        own = points[np.hypot(*(points - first).T) < self._parameters.obstacle_size]
        return _Obstacle(
            grid.cells(own), Point(*own.mean(axis=0).tolist()), route.along[touching[0]] + radius
        )
