"""Asks a user's own decision rule for a path, checks it, and turns it into a decision."""

from __future__ import annotations

import reprlib
from typing import Any, Callable

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router
from namo_core.errors import NamoError
from namo_core.routing.passage import Passage
from namo_core.runtime.invalid_count import InvalidCount
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.geometry import Point
from namo_core.values.grid import Cells
from namo_core.values.snapshot import Goal, Task
from namo_decision.extension import RouteChoice
from namo_decision.layers.blacklist import Blacklist
from namo_decision.rules.decisions import Decision, Navigate, NoRoute, Relocate, names_of
from namo_decision.rules.paper import PaperRule


class _InvalidPath(NamoError):
    """The robot cannot take a path. The message says why."""


class OwnRule(PaperRule):
    """Offers the paper's two paths to `choose`. It answers `NoRoute` if that returns None or an invalid path."""

    def __init__(
        self,
        choose: Callable[[RouteChoice], Any],
        settings: Settings,
        goal: Goal,
        goal_cells: Cells,
        on_invalid: Callable[[], None],
    ) -> None:
        super().__init__(Router.of(settings), goal_cells)
        self._choose, self._goal_disc, self._on_invalid = choose, goal, on_invalid
        self._invalid = InvalidCount(f"method {settings.method}")

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        detour, clearing = self.detour(costmap, blacklist), self.clearing(costmap, blacklist)
        if clearing is None:
            return NoRoute()
        task = Task(costmap.robot, self._goal_disc)
        blockers = tuple(crossing.item for crossing in clearing.crossings(costmap))
        path = self._choose(
            RouteChoice(costmap.snapshot, task, detour.path if detour else (), clearing.path, blockers)
        )
        if path is None:
            return NoRoute()
        offered = next((route for route in (detour, clearing) if route and route.path is path), None)
        try:
            route = offered or self._checked(path, costmap, blacklist)
        except _InvalidPath as fault:
            self._invalid.add(f"invalid path: {fault}; method namo decides instead")
            self._on_invalid()
            return NoRoute()

        passage = Passage(costmap, route, self._goal_disc)
        ahead = tuple(each.item for each in route.crossings(costmap) if each.first <= passage.end_index)
        if not ahead:
            return Navigate("the chosen path is free as far as it is known", route, detour, clearing)
        # Where a detour is open, the planner would take it that nothing has to move.
        must_move = ahead[0].id if passage.is_open(costmap) else ""
        reason = f"the chosen path crosses {names_of(ahead)}"
        return Relocate(reason, route, ahead, detour, object_to_move=must_move)

    def _checked(self, path: Any, costmap: Costmap, blacklist: Blacklist) -> Route:
        """Return the route from the robot through some points. Raises `_InvalidPath` if it cannot be opened."""
        try:
            points = [Point(float(x), float(y)) for x, y in path]
        except (TypeError, ValueError):
            raise _InvalidPath(f"{reprlib.repr(path)} is not a list of points (x, y)") from None
        if not points:
            raise _InvalidPath("it is empty")
        if not self._goal_disc.contains(points[-1]):
            raise _InvalidPath("it does not end in the goal")
        grid = costmap.grid
        if not all(map(grid.covers, points)):
            raise _InvalidPath("it leaves the map")
        route = Route(grid, (costmap.start_pose.point, *points))
        cleared = without_movable_objects(costmap, blacklist.grasps)
        if not cleared.can_follow(blacklist.restrict(cleared, cleared.free_or_unknown), route.cells):
            raise _InvalidPath("it comes too near to an obstacle that cannot be moved")
        return route
