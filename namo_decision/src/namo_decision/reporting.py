"""Telling the user what the robot has decided."""

from __future__ import annotations

import math
from typing import Callable, Optional, Sequence, Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.values.actions import Relocation
from namo_core.values.geometry import Path, Point, path_length, rest_of
from namo_core.values.result import Mode, Progress
from namo_core.values.snapshot import Goal
from namo_core.values.subdivision import undivided
from namo_decision.recorder import RunRecorder
from namo_decision.rules.decisions import Navigate, Relocate

OnProgress = Optional[Callable[[Progress], None]]


def place_text(point: Sequence[float]) -> str:
    """Return a position as the log and the reasons show it."""
    return f"({point[0]:.1f}, {point[1]:.1f})"


def remaining_m(route: Path, position: Point, goal: Goal) -> float:
    """Return the metres to a goal: along the rest of a route, and in a straight line from its end if it stops short."""
    if goal.contains(position):
        return 0.0
    rest = rest_of(route, position) if route else (position,)
    return path_length(rest) + max(math.dist(rest[-1], goal.center) - goal.radius, 0.0)


class ProgressReporter:
    """Calls `on_progress` at each decision. That does not count as planning time."""

    def __init__(self, on_progress: OnProgress, router: Router, recorder: RunRecorder) -> None:
        self._on_progress, self._router, self._recorder = on_progress, router, recorder

    def navigating(self, costmap: Costmap, decision: Navigate, goal: Goal) -> None:
        detour = self._detour(costmap, goal, decision.detour) if decision.clearing else decision.detour
        self._report(costmap, Mode.NAVIGATE, decision.reason, decision.route, detour, decision.clearing)

    def relocating(
        self, costmap: Costmap, decision: Relocate, goal: Goal, plan: Tuple[Relocation, ...]
    ) -> None:
        detour = self._detour(costmap, goal, decision.detour)
        reason = decision.reason_to_move(plan[0].manipulation.object_id) if plan else decision.reason
        self._report(costmap, Mode.RELOCATE, reason, decision.route, detour, decision.route, plan)

    def holding(self, costmap: Costmap, reason: str, plan: Tuple[Relocation, ...] = ()) -> None:
        self._report(costmap, Mode.RELOCATE, reason, plan=plan)

    def announce(self, costmap: Costmap, reason: str) -> None:
        """Report what the robot is about to do between two decisions."""
        self._report(costmap, Mode.NAVIGATE, reason)

    def failing(self, costmap: Costmap, reason: str) -> None:
        self._report(costmap, Mode.FAIL, reason)

    def _detour(self, costmap: Costmap, goal: Goal, known: Optional[Route]) -> Optional[Route]:
        """Return the route that moves nothing. Our rule decides without it, but it explains the decision."""
        if known is not None or self._on_progress is None:
            return known
        with self._recorder.stopwatch.paused():
            return self._router.find(costmap, costmap.free_or_unknown, goal_cells(costmap.grid, goal))

    def _report(
        self,
        costmap: Costmap,
        mode: Mode,
        reason: str,
        route: Optional[Route] = None,
        detour: Optional[Route] = None,
        clearing: Optional[Route] = None,
        plan: Tuple[Relocation, ...] = (),
    ) -> None:
        if self._on_progress is None:
            return
        with self._recorder.stopwatch.paused():
            progress = Progress(
                undivided(costmap.snapshot),
                mode,
                reason,
                detour_path=detour.path if detour else (),
                clearing_path=clearing.path if clearing else (),
                detour_frontier=_frontier(costmap, detour),
                clearing_frontier=_frontier(costmap, clearing),
                plan=plan,
                relocations=self._recorder.relocations,
                distance_m=self._recorder.distance_m,
                route=route.path if route else (),
            )
            self._on_progress(progress)


def _frontier(costmap: Costmap, route: Optional[Route]) -> Optional[Point]:
    cell = None if route is None else route.frontier(costmap)
    return None if cell is None else costmap.grid.center(cell)
