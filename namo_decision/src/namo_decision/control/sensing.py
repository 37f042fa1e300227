"""Turning and driving in order to see more."""

from __future__ import annotations

import math
from typing import List, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.errors import StepFailed
from namo_core.values.cause import Cause
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.grid import Cell, Cells
from namo_core.values.ports import Executor
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.tracks import has_room_to_turn
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.reporting import ProgressReporter, place_text
from namo_decision.viewpoints import any_in_sight, route_to_viewpoint, unknown_or_stale_nearby

_VIEW_OVERLAP = 0.8
"""Successive views lie this share of the camera's field of view apart."""
_AHEAD = 0.3
"""Even a narrow laser sees this far to each side of its axis, in radians."""
_MAX_VIEWPOINTS = 4
"""The robot tries at most so many viewpoints for the same cells."""
_SEEN_ON_THE_WAY = 0.2
"""The robot need not turn to hidden cells if this share of them has become known while it drove."""


class ActiveSensing:
    """Points the sensors at things. It remembers each view, and does not repeat one until an object has moved.

    A robot whose `fov` is a full circle has no camera to point, but its laser may have a blind side all the same.
    """

    def __init__(
        self,
        executor: Executor,
        layered_map: LayeredMap,
        follower: PathFollower,
        router: Router,
        reporter: ProgressReporter,
    ) -> None:
        self._executor, self._map, self._follower = executor, layered_map, follower
        self._router, self._reporter = router, reporter
        self._views: Set[Tuple[Cell, int]] = set()
        """The cell and the rounded direction of each turn."""
        self._spins: Set[Tuple[int, int]] = set()
        self._viewpoints: List[Tuple[Point, Point]] = []
        """Each place that was driven to, and the point that was to be seen from there."""

    def reset(self, event: Event) -> None:
        if event is Event.OBJECT_MOVED:
            self._views.clear()
            self._spins.clear()
            self._viewpoints.clear()

    def face(self, costmap: Costmap, point: Point) -> bool:
        """Turn the camera to a point, unless it looks that way or has done so from here. Return whether it turned."""
        pose, fov = costmap.snapshot.pose, costmap.robot.fov
        if fov >= math.tau or _angle_to(pose, point) < _VIEW_OVERLAP * fov / 4:
            return False
        return self._turn_once(costmap, bearing(pose, point))

    def face_again(self, costmap: Costmap, point: Point) -> None:
        """Turn to a point, whatever sensors the robot has and whatever it has seen before."""
        pose = costmap.snapshot.pose
        if _angle_to(pose, point) > _AHEAD:
            self._turn(costmap, bearing(pose, point))

    def face_unseen(self, costmap: Costmap, cell: Cell) -> bool:
        """Turn to an unknown cell if that may show it. Return whether the robot turned."""
        point, pose = costmap.grid.center(cell), costmap.snapshot.pose
        if costmap.robot.fov < math.tau:
            return self.face(costmap, point)
        may_be_on_blind_side = _angle_to(pose, point) > _AHEAD and any_in_sight(costmap, np.array([cell]))
        return may_be_on_blind_side and self._turn_once(costmap, bearing(pose, point))

    def look_around(self, costmap: Costmap) -> bool:
        """Turn a full circle, unless the robot has done so here or it would show nothing. Return whether it turned."""
        fov, start = costmap.robot.fov, costmap.snapshot.pose.yaw
        if fov >= math.tau:
            return self.spin_to_see(costmap, unknown_or_stale_nearby(costmap))
        views = math.ceil(math.tau / (_VIEW_OVERLAP * fov))
        turned = [self._turn_once(costmap, start + view * math.tau / views) for view in range(1, views)]
        return any(turned)

    def spin_to_see(self, costmap: Costmap, cells: Cells) -> bool:
        """Turn a full circle if nothing hides some cells, since the laser must then have a blind side.

        Return whether the robot turned. It does so once at each place, and only if it has no camera to point.
        """
        pose, size = costmap.snapshot.pose, costmap.robot.radius / 2
        place = (int(pose.x // size), int(pose.y // size))
        if costmap.robot.fov < math.tau or place in self._spins or not any_in_sight(costmap, cells):
            return False
        self._spins.add(place)
        turned = [self._turn(costmap, wrap_angle(pose.yaw + third * math.tau / 3)) for third in (1, 2, 3)]
        return any(turned)

    def go_to_viewpoint(self, costmap: Costmap, unseen: Cells, why: str, least_m2: float = 0.0) -> bool:
        """Drive to where hidden cells should be in sight. Return False if there is no such place left to try.

        `why` tells the user what those cells are needed for. The place must show at least `least_m2` of them.
        """
        if not len(unseen):
            return False
        subject = costmap.grid.center(unseen[len(unseen) // 2])
        tried = [
            place for place, other in self._viewpoints if math.dist(other, subject) < 3 * costmap.robot.radius
        ]
        if len(tried) >= _MAX_VIEWPOINTS:
            return False
        route = route_to_viewpoint(costmap, self._router, unseen, tried, least_m2)
        if route is None:
            return False
        self._reporter.announce(costmap, f"looking at the floor at {place_text(subject)}, {why}")
        self._viewpoints.append((route.path[-1], subject))
        if self._follower.drive_route(costmap, route):
            now = self._map.fresh_costmap(costmap)
            # A laser may have seen the cells on the way, though the camera faces elsewhere.
            if now.grid != costmap.grid or now.known[tuple(unseen.T)].mean() < _SEEN_ON_THE_WAY:
                self.face(now, subject)
        return True

    def _turn_once(self, costmap: Costmap, yaw: float) -> bool:
        """Turn to a yaw, unless the robot has looked that way from this cell. Return whether it turned."""
        yaw = wrap_angle(yaw)
        view = (costmap.grid.cell(costmap.snapshot.pose.point), round(yaw / (costmap.robot.fov / 4)))
        if view in self._views:
            return False
        self._views.add(view)
        return self._turn(costmap, yaw)

    def _turn(self, costmap: Costmap, yaw: float) -> bool:
        """Turn to a yaw. Return False if the robot's outline has no room for that."""
        if costmap.robot.footprint and not has_room_to_turn(self._map.update(), costmap.robot, yaw):
            return False
        try:
            self._executor.turn(yaw)
        except StepFailed as error:
            raise Failure(Cause.TURN_FAILED, str(error)) from error
        return True


def _angle_to(pose: Pose, point: Point) -> float:
    """Return how far a robot would have to turn to face a point, in radians."""
    return abs(wrap_angle(bearing(pose, point) - pose.yaw))
