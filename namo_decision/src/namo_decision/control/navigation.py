"""Carrying out a decision to navigate."""

from __future__ import annotations

import math

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, path_length, split_path
from namo_core.values.snapshot import Goal
from namo_decision.control.narrow_places import past_narrow_place
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.sensing import ActiveSensing
from namo_decision.control.unconfirmed import UnconfirmedObstacles
from namo_decision.failures import UnseenFailure
from namo_decision.recorder import RunRecorder
from namo_decision.reporting import ProgressReporter
from namo_decision.rules.decisions import Navigate, Rule


class Navigator:
    """Drives one stride of a route, over floor that is known to be free. The loop then decides anew."""

    def __init__(
        self,
        stride_m: float,
        stop_distance: float,
        follower: PathFollower,
        sensing: ActiveSensing,
        unconfirmed: UnconfirmedObstacles,
        recorder: RunRecorder,
        reporter: ProgressReporter,
    ) -> None:
        self._stride_m, self._stop_distance = stride_m, stop_distance
        self._follower, self._sensing = follower, sensing
        self._unconfirmed, self._recorder, self._reporter = unconfirmed, recorder, reporter

    def stride_m(self, costmap: Costmap) -> float:
        """Return how far the robot drives between two decisions."""
        return max(self._stride_m, 2 * costmap.grid.resolution)

    def navigate(self, costmap: Costmap, decision: Navigate, goal: Goal, rule: Rule) -> None:
        """Take the next step of a decision: a turn, a look at an unconfirmed obstacle, or a drive."""
        route, look_at = decision.route, decision.look_at
        if look_at is not None and (
            self._follower.wait_until_stopped() or self._sensing.face(costmap, look_at)
        ):
            return
        if self._unconfirmed.handle(costmap, route):
            rule.drop_route()
            return
        self._reporter.navigating(costmap, decision, goal)
        limit_m = min(
            self.stride_m(costmap), decision.limit_m, self._unconfirmed.metres_to_view(costmap, route)
        )
        self._advance(costmap, route, limit_m, goal)

    def _advance(self, costmap: Costmap, route: Route, limit_m: float, goal: Goal) -> None:
        """Follow a route as far as it is known to be free, and at most `limit_m`."""
        radius, cell = costmap.robot.radius, costmap.grid.resolution
        ahead = route.cells[: route.index_at(limit_m + 2 * cell) + 1]
        free_cells, unknown = costmap.first_blocked(ahead)
        metres = (
            limit_m if free_cells == len(ahead) else min(limit_m, _middle_of_last_cell(route, free_cells))
        )
        if unknown is not None and metres < radius and self._sensing.face_unseen(costmap, unknown):
            return
        metres = past_narrow_place(costmap, route, metres)
        stride, rest = split_path(route.path, metres)
        path, onward = costmap.after_escape(stride), split_path(rest, self._stop_distance)[0][1:]
        if metres >= route.length:
            path = _extended_into_goal(costmap, path, goal)
        driven_before = self._recorder.distance_m
        if unknown is None or path_length(path) >= cell / 2:
            self._follower.drive(
                costmap, path, blend=2 * radius < metres < route.length - radius, onward=onward
            )
        # A real base does not move for a goal within its tolerance, so judge by what was driven.
        if unknown is not None and self._recorder.distance_m - driven_before < cell / 2:
            message = "the way leads past a place that the robot cannot see into"
            raise UnseenFailure(Cause.ROUTE_UNSEEN, message, np.array([unknown]))


def _extended_into_goal(costmap: Costmap, path: Path, goal: Goal) -> Path:
    """Return a path that goes on from the goal's rim, if the floor there is free, because a real base stops short.

    It goes half-way to the centre, or all the way for a robot whose pose may be off.
    """
    end = path[-1]
    extra = math.dist(end, goal.center) - (0 if costmap.robot.margin else goal.radius / 2)
    if not 0 < extra <= goal.radius + costmap.grid.resolution:
        return path
    further = Route(costmap.grid, split_path((end, goal.center), extra)[0])
    is_inside = costmap.grid.contains(further.cell(-1))
    is_free = is_inside and costmap.first_blocked(further.cells)[0] == len(further.cells)
    return (*path, further.path[-1]) if is_free else path


def _middle_of_last_cell(route: Route, count: int) -> float:
    """Return the metres along a route to the last place that is well inside one of its first `count` cells."""
    for index in range(count - 1, 0, -1):
        if route.along[index + 1] - route.along[index] > route.grid.resolution / 10:
            return float(route.along[index] + route.along[index + 1]) / 2
    return 0.0
