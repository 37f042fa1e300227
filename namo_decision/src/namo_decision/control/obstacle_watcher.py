"""Going to an obstacle that blocks every route, and watching whether it leaves."""

from __future__ import annotations

import math
from typing import Callable, List, Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells, Mask
from namo_core.values.ports import Executor
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.sensing import ActiveSensing
from namo_decision.events import Event
from namo_decision.feasibility import first_suspect_on, free_without
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.layers.virtual_walls import VirtualWallLayer
from namo_decision.parameters import PeopleParameters
from namo_decision.reporting import ProgressReporter, place_text
from namo_decision.viewpoints import places_that_see

WATCH_PERIOD_S = 1.0
_SAME_PLACE_M = 0.7
_MAX_RENEWALS = 10
"""The patience starts anew each time that an obstacle leaves, but only so often for one goal."""


class ObstacleWatcher:
    """Keeps the time and the places for the recoveries that wait. The setting `patience` bounds their total wait."""

    def __init__(
        self,
        parameters: PeopleParameters,
        router: Router,
        executor: Executor,
        layered_map: LayeredMap,
        virtual_walls: VirtualWallLayer,
        follower: PathFollower,
        sensing: ActiveSensing,
        reporter: ProgressReporter,
    ) -> None:
        self._parameters, self._router, self._executor = parameters, router, executor
        self._map, self._virtual_walls = layered_map, virtual_walls
        self._follower, self._sensing, self._reporter = follower, sensing, reporter
        self._start_goal()

    def _start_goal(self) -> None:
        self.watched: List[Point] = []
        """The places at which the robot has waited since an obstacle last left."""
        self.waited_in_vain_at: Optional[Point] = None
        self.last_waited_at: Optional[Point] = None
        self._waiting_since: Optional[float] = None
        self._renewals = 0

    def reset(self, event: Event) -> None:
        if event is Event.NEW_GOAL:
            self._start_goal()

    @property
    def may_wait(self) -> bool:
        """Whether waiting is switched on, and could help. No wait removes a virtual wall."""
        return self._parameters.patience > 0 and not self._virtual_walls.walls

    def has_patience(self) -> bool:
        """Return whether the robot may wait, and has time left for that."""
        return self.may_wait and self._seconds_left() > 0

    def _seconds_left(self) -> float:
        """Return how much of the patience is left. It starts to run at the first call."""
        now = self._executor.now()
        if self._waiting_since is None or now < self._waiting_since:
            self._waiting_since = now
        return self._waiting_since + self._parameters.patience - now

    def approach(self, costmap: Costmap, place: Point) -> bool:
        """Drive to the stopping distance from a place, and face it. Return False if the robot is still on its way."""
        radius = costmap.robot.radius
        ends = places_that_see(costmap, place, radius + self._parameters.stop_distance)
        route = self._router.find(costmap, costmap.known_free, ends) if len(ends) else None
        if route is not None and route.length > radius / 2:
            self._follower.drive_route(costmap, route)
            costmap = self._map.fresh_costmap(costmap)
            if math.dist(costmap.snapshot.pose.point, route.path[-1]) > radius:
                return False
        self._sensing.face_again(costmap, place)
        return True

    def wait_at(self, costmap: Costmap, place: Point, has_left: Callable[[Costmap], bool]) -> None:
        """Approach a place, and stand until `has_left` is true for a new costmap, but at most for `max_wait`."""
        seconds = min(self._seconds_left(), self._parameters.max_wait)
        self._reporter.announce(costmap, f"waiting for what stands at {place_text(place)} to leave")
        if not self.approach(costmap, place):
            return
        self.watched.append(place)
        self.waited_in_vain_at = self.last_waited_at = place
        for _ in range(math.ceil(seconds / WATCH_PERIOD_S)):
            self._executor.wait(WATCH_PERIOD_S)
            now = self._map.fresh_costmap(costmap)
            if now.grid != costmap.grid:
                return
            if has_left(now):
                self.waited_in_vain_at, self.watched = None, []
                if self._renewals < _MAX_RENEWALS:
                    self._waiting_since, self._renewals = None, self._renewals + 1
                return


def except_near(costmap: Costmap, mask: Mask, places: List[Point]) -> Mask:
    """Return a copy of a mask without the cells near some places."""
    mask = mask.copy()
    for place in places:
        mask[costmap.grid.window(costmap.grid.cell(place), _SAME_PLACE_M)] = False
    return mask


def first_in_the_way(costmap: Costmap, suspects: Mask, goal: Cells) -> Optional[Point]:
    """Return the first of the `suspects` cells that blocks the shortest route there would be without them, or None."""
    if not suspects.any():
        return None
    route = Router().find(costmap, free_without(costmap, suspects), goal)
    found = first_suspect_on(route, costmap.static_free, suspects)
    return None if found is None else found[0]
