"""The route that a goal would get, for those who ask without sending it."""

from __future__ import annotations

from typing import Optional

from namo_core.errors import InputError
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.pricing import UNKNOWN_SURCHARGE, priced_route
from namo_core.floor.routes import Route, Router, goal_cells
from namo_core.values.extent import padded
from namo_core.values.snapshot import Goal
from namo_decision.decision import Decision


def route_to(space: FreeSpace, goal: Goal, relocation_cost: float) -> Optional[Route]:
    """The cheapest, through the objects that can be moved."""
    ends = goal_cells(space.grid, goal)
    router = Router(straightening=True, relocation_cost=relocation_cost)
    return priced_route(space, router, space.off_walls, ends, frozenset(), (), UNKNOWN_SURCHARGE)


def needs_clearing(space: FreeSpace, decision: Decision, goal: Goal, relocation_cost: float) -> bool:
    """Whether the route to a goal has one of a decision's blockers on it."""
    try:
        if not space.grid.contains(space.grid.cell(goal.center)):
            space = FreeSpace(padded(space.snapshot, goal.center), space.robot)
    except InputError:
        return False
    route = route_to(space, goal, relocation_cost)
    return route is not None and any(each.item in decision.blockers for each in route.crossings(space))
