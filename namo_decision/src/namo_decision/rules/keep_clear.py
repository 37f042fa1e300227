"""The decision that comes before any rule's: an object that the robot has left in a keep-clear zone must go."""

from __future__ import annotations

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Route, Router, goal_cells
from namo_core.routing.route_search import cheapest_route
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.rules.decisions import Relocate


def move_out_of_zone(costmap: Costmap, router: Router, item: MapObject, goal: Goal) -> Relocate:
    """Return the decision to move an object. It has the route to the goal, so that the object can be kept off it."""
    route = cheapest_route(costmap, router, costmap.static_free, goal_cells(costmap.grid, goal), frozenset())
    return Relocate(
        f"{item.id} must not stay in a keep-clear zone",
        route or Route(costmap.grid, costmap.escape_path),
        (item,),
        look_at=item.pose.point,
        object_to_move=item.id,
    )
