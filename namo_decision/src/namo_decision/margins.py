"""How much of the robot's margin to plan with."""

from __future__ import annotations

import math
from typing import Optional, Sequence, Set

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Snapshot, Task
from namo_decision.failing import is_sealed

_SHARES = (1.0, 0.5, 0.0)
_PAST_IT_M = 2.0
_DETOUR_M = 2.0
"""A route that is this many metres longer than another takes a different way."""


class Margins:
    """Plans with the full margin. If no route exists, it halves the margin, and then drops it."""

    def __init__(self, task: Task) -> None:
        self._task, self._step = task, 0
        self._driven_m = self._tried_at_m = 0.0
        self._route_m = math.inf
        self._retried: Set[str] = set()

    @property
    def goal(self) -> Goal:
        """The part of the goal in which the robot can be sure that it has arrived."""
        goal, margin = self._task.goal, self._task.robot.margin * _SHARES[self._step]
        return Goal(goal.center, max(goal.radius - 3 * margin, goal.radius / 2))

    def reduce(self) -> bool:
        """False if there is none left to give up."""
        if not self._task.robot.margin or self._step == len(_SHARES) - 1:
            return False
        self._step, self._tried_at_m = self._step + 1, self._driven_m
        return True

    def halve_to_avoid(self, costmap: Costmap, route: Route) -> bool:
        """Halve the margin if it alone has just turned the route into a detour. Return whether it did.

        A small jump of the pose thickens the walls, and can close a doorway for a few seconds.
        """
        before, self._route_m = self._route_m, route.length
        robot = self._task.robot
        if self._step or not robot.margin or route.length < before + _DETOUR_M:
            return False
        halved = Costmap(costmap.snapshot, robot.grown(robot.margin * _SHARES[1]))
        wide, narrow = (Router().find(each, each.static_free, route.cells[-1:]) for each in (costmap, halved))
        return bool(wide and narrow and wide.length > narrow.length + _DETOUR_M and self.reduce())

    def halve_for(self, blockers: Sequence[MapObject]) -> bool:
        """Halve the margin for one more try at objects that had no plan. Return False if they have had that try."""
        names = {item.id for item in blockers}
        if self._step or names <= self._retried:
            return False
        self._retried |= names
        return self.reduce()

    def costmap(self, snapshot: Snapshot, previous: Optional[Costmap], driven_m: float) -> Costmap:
        """The margin comes back once the tight place lies behind."""
        robot, self._driven_m = self._task.robot, driven_m
        if self._step and snapshot.load is None and driven_m > self._tried_at_m + _PAST_IT_M:
            self._tried_at_m, roomy = driven_m, Costmap(snapshot, robot.grown(robot.margin))
            if not roomy.start_in_collision and not is_sealed(
                roomy, goal_cells(snapshot.grid, self._task.goal)
            ):
                self._step = 0
        return Costmap(snapshot, robot.grown(robot.margin * _SHARES[self._step]), previous)
