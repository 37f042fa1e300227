"""The decision at one instant: the method's rule, and what to do when that finds no way."""

from __future__ import annotations

from dataclasses import replace
from typing import List

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.grid import UNKNOWN, Grid
from namo_core.values.result import Mode
from namo_core.values.snapshot import Goal
from namo_decision.access_rule import AccessRule
from namo_decision.decision import Decision, Rule
from namo_decision.doubts import Doubts
from namo_decision.failing import Inspector, frontier_cells, is_sealed
from namo_decision.paper_rules import FrontierRule, GreedyRule

INFEASIBLE = Decision(Mode.FAIL, "the map shows that no way leads to the goal, whichever objects are moved")

_WORTH_A_RETRY_M2 = 10.0
_SECOND_CHANCES = 2


class Policy:
    """Made for one grid, since it keeps cells from one decision to the next."""

    def __init__(self, settings: Settings, goal: Goal, grid: Grid, doubts: Doubts) -> None:
        self._doubts = doubts
        self.goal_cells = cells = goal_cells(grid, goal)
        router, ours = Router.of(settings), settings
        if settings.method != "namo":  # Choosing the order of removals is the job of that method's planner.
            ours = replace(settings, method="namo", without=f"{settings.without},unpacking")
        # The paper's rules fail on an object whose grasp points are unseen. Ours goes and looks.
        self._access = AccessRule(ours, goal, lambda _: cells)
        self._rules: List[Rule] = [self._access]
        if settings.method != "namo":
            self._rules.insert(
                0, (GreedyRule if settings.method == "namo-sa" else FrontierRule)(router, cells)
            )
        self._explorer = AccessRule(ours, goal, frontier_cells)
        self._inspector = Inspector(router, cells)
        self._chances = _SECOND_CHANCES

    def decide(self, costmap: Costmap) -> Decision:
        """Fail is `INFEASIBLE` if the map proves it; any other Fail means giving up."""
        doubts = self._doubts
        for rule in self._rules:
            decision = rule.decide(costmap, doubts)
            if decision.mode is not Mode.FAIL:
                return decision
        if is_sealed(costmap, self.goal_cells):
            return self._inspector.decide(costmap, doubts) or INFEASIBLE
        if doubts.reconsider(costmap, _WORTH_A_RETRY_M2):
            return self.decide(costmap)
        decision = self._explore(costmap)
        if decision.mode is not Mode.FAIL:
            return replace(decision, reason=f"exploring, as no way to the goal is known: {decision.reason}")
        if self._chances and doubts.forgive():
            self._chances -= 1
            return self.decide(costmap)
        cause = doubts.last_cause or "no way to the goal was found"
        return Decision(Mode.FAIL, f"{cause}, and nothing is left to explore")

    def drop_route(self) -> None:
        """Search anew at the next decision, since a shorter route may have opened."""
        self._access.drop_route()

    def _explore(self, costmap: Costmap) -> Decision:
        decision = self._explorer.decide(costmap, self._doubts)
        route = decision.route
        if route is not None and costmap.snapshot.occupancy[route.cell(-1)] != UNKNOWN:
            self._explorer.drop_route()
            decision = self._explorer.decide(costmap, self._doubts)
        return decision
