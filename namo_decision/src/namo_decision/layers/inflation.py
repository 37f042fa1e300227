"""The inflation layer, which decides how much of the robot's safety margin to plan with."""

from __future__ import annotations

import math
from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Route, Router
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task
from namo_decision.events import Event
from namo_decision.feasibility import leaves_a_route

MARGIN_SHARES = (1.0, 0.5, 0.0)
"""The shares of the margin that are tried, in this order."""
_RESTORE_AFTER_M = 2.0
"""After driving so far with a reduced margin, the robot checks whether the full one would do again."""
_DETOUR_M = 2.0
"""A route that is this much longer than another takes a different way."""


class InflationLayer:
    """Inflates the map by the robot's radius and its full margin. Where that leaves no route, the margin is reduced."""

    def __init__(self) -> None:
        self._restore()

    def _restore(self) -> None:
        self._level = 0
        self._full_margin = self._driven_m = self._checked_at_m = 0.0
        self._route_m = math.inf

    def inflate(
        self, snapshot: Snapshot, task: Task, driven_m: float, previous: Optional[Costmap] = None
    ) -> Costmap:
        """Return the costmap of a snapshot. `driven_m` is the distance driven in this run.

        The full margin comes back once the tight place lies behind the robot.
        """
        robot = task.robot
        self._full_margin, self._driven_m = robot.margin, driven_m
        if self._level and snapshot.load is None and driven_m > self._checked_at_m + _RESTORE_AFTER_M:
            self._checked_at_m = driven_m
            if leaves_a_route(make_costmap(snapshot, robot.grown(robot.margin)), task.goal):
                self._level = 0
        return make_costmap(snapshot, robot.grown(self._margin), previous)

    def shrunk(self, goal: Goal) -> Goal:
        """Return the part of a goal in which the robot is sure to have arrived, though its pose may be off."""
        return Goal(goal.center, max(goal.radius - 3 * self._margin, goal.radius / 2))

    def reduce(self) -> bool:
        """Halve the margin, or drop it if it is halved already. Return False if there is none left."""
        if not self._margin:
            return False
        self._level, self._checked_at_m = self._level + 1, self._driven_m
        return True

    @property
    def is_reduced(self) -> bool:
        return self._level > 0

    def halve_to_avoid_detour(self, costmap: Costmap, route: Route, robot: Robot) -> bool:
        """Halve the margin if it alone has just turned the route into a detour. Return whether it did.

        A small jump of the pose thickens the walls, and can close a doorway for a few seconds.
        """
        before, self._route_m = self._route_m, route.length
        if self.is_reduced or not robot.margin or route.length < before + _DETOUR_M:
            return False
        halved = make_costmap(costmap.snapshot, robot.grown(robot.margin * MARGIN_SHARES[1]))
        wide, narrow = (Router().find(each, each.static_free, route.cells[-1:]) for each in (costmap, halved))
        return bool(wide and narrow and wide.length > narrow.length + _DETOUR_M and self.reduce())

    def reset(self, event: Event) -> None:
        if event is Event.NEW_GOAL:
            self._restore()

    @property
    def _margin(self) -> float:
        return self._full_margin * MARGIN_SHARES[self._level]
