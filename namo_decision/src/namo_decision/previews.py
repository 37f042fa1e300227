"""The route that a goal would get, for those who ask without sending it."""

from __future__ import annotations

from typing import Optional

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.errors import InputError
from namo_core.routing.route_search import UNKNOWN_COST, cheapest_route
from namo_core.values.extent import padded
from namo_core.values.snapshot import Goal
from namo_decision.decision import Decision


def route_to(costmap: Costmap, goal: Goal, relocation_cost: float) -> Optional[Route]:
    """The cheapest, through the objects that can be moved."""
    ends = goal_cells(costmap.grid, goal)
    router = Router(straightening=True, relocation_cost=relocation_cost)
    return cheapest_route(costmap, router, costmap.static_free, ends, frozenset(), (), UNKNOWN_COST)


def needs_clearing(costmap: Costmap, decision: Decision, goal: Goal, relocation_cost: float) -> bool:
    """Whether the route to a goal has one of a decision's blockers on it."""
    try:
        if not costmap.grid.contains(costmap.grid.cell(goal.center)):
            costmap = Costmap(padded(costmap.snapshot, goal.center), costmap.robot)
    except InputError:
        return False
    route = route_to(costmap, goal, relocation_cost)
    return route is not None and any(each.item in decision.blockers for each in route.crossings(costmap))
