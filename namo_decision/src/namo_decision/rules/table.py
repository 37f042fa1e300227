"""The decision rule of each method."""

from __future__ import annotations

from dataclasses import replace
from typing import Callable, Dict

from namo_core.configuration.plugins import load_method, names_plugin
from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.grid import Cells, Grid
from namo_core.values.snapshot import Goal
from namo_decision.layers.blacklist import Blacklist
from namo_decision.rules.access import AccessRule
from namo_decision.rules.decisions import Decision, NoRoute, Rule
from namo_decision.rules.own_rule import OwnRule
from namo_decision.rules.paper import FrontierRule, GreedyRule


class WithFallback:
    """One of the paper's rules or a user's own, followed by ours where it finds no route.

    The paper's rules fail on an object whose grasp points are still unseen. Ours goes and looks at them, so that a
    baseline does not lose for that reason.
    """

    def __init__(self, rule: Rule, fallback: Rule) -> None:
        self._rule, self._fallback = rule, fallback

    def decide(self, costmap: Costmap, blacklist: Blacklist) -> Decision:
        decision = self._rule.decide(costmap, blacklist)
        return self._fallback.decide(costmap, blacklist) if isinstance(decision, NoRoute) else decision

    def drop_route(self) -> None:
        self._fallback.drop_route()


_PAPER_RULES: Dict[str, Callable[[Router, Cells], Rule]] = {"frontier": FrontierRule, "greedy": GreedyRule}


def make_rule(
    settings: Settings, goal: Goal, grid: Grid, on_invalid: Callable[[], None] = lambda: None
) -> Rule:
    """Return the rule that the settings' method names, for one goal and one grid.

    `on_invalid` is called whenever a route of a user's own rule is rejected.
    """
    cells = goal_cells(grid, goal)
    ours = make_access_rule(settings, goal, lambda _: cells)
    decide = load_method(settings.method).decide if names_plugin(settings.method) else None
    if decide is not None:
        return WithFallback(OwnRule(decide, settings, goal, cells, on_invalid), ours)
    paper_rule = _PAPER_RULES.get(settings.resolved.rule)
    return ours if paper_rule is None else WithFallback(paper_rule(Router.of(settings), cells), ours)


def make_access_rule(settings: Settings, goal: Goal, ends: Callable[[Costmap], Cells]) -> AccessRule:
    """Return our rule, for routes to the cells that `ends` gives.

    When it helps out a baseline, it uses all of our ideas but one: the order of removals is that baseline's to find.
    """
    if settings.resolved.rule in _PAPER_RULES:
        settings = replace(settings, method="namo", without=f"{settings.without},unpacking")
    return AccessRule(settings, goal, ends)
