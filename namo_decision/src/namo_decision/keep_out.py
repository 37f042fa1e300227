"""Finding the keep-out zones that the robot stands in, or that keep it from its goal."""

from __future__ import annotations

from typing import Sequence, Tuple

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Costs, Router
from namo_core.costmap.zones import check_goal_is_allowed, shape_of, zones_near
from namo_core.errors import InputError
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.cause import Cause
from namo_core.values.zones import Zone
from namo_decision.context import Context
from namo_decision.failures import Failure

_ANY_DETOUR_M = 1000.0
"""The cost of entering a zone. It is so high that the route through the fewest zones wins."""


def refuse_goal_in_zone(robot: Context) -> None:
    """Raise a `Failure` if the goal lies in a keep-out zone. The zone may be newer than the goal."""
    try:
        check_goal_is_allowed(robot.task.goal, robot.layers.zones.zones.keep_out)
    except InputError as error:
        raise Failure(Cause.KEEP_OUT_ZONE, str(error)) from None


def zones_under_robot(robot: Context) -> Tuple[Zone, ...]:
    here = shapely.Point(robot.costmap.snapshot.pose.point)
    return zones_near(robot.layers.zones.zones.keep_out, here, _reach(robot.costmap))


def zones_closing_route(robot: Context) -> Tuple[Zone, ...]:
    """Return the fewest zones without which the goal might be reached, or none if zones do not close the route."""
    keep_out, with_zones = robot.layers.zones.zones.keep_out, robot.costmap
    if not keep_out:
        return ()
    costmap = make_costmap(robot.map.update_without_zones(), with_zones.robot)
    if costmap.grid != with_zones.grid:
        return ()
    in_zone = (costmap.static_free & ~with_zones.static_free).astype(np.uint8)
    free = without_movable_objects(costmap, optimistic=True).free_or_unknown
    route = Router().find(costmap, free, robot.goal_cells, Costs(in_zone, _ANY_DETOUR_M))
    if route is None:
        return ()
    line = shapely.LineString([route.path[0], *route.path])
    # A zone that lies beside the route may still cover the place from which an object on it must be moved.
    nearest = min(keep_out, key=lambda zone: float(shape_of(zone).distance(line)))
    return zones_near(keep_out, line, costmap.robot.radius) or (nearest,)


def names_text(zones: Sequence[Zone]) -> str:
    """Return some zones as a sentence names them."""
    return f"the keep-out zone{'s' if len(zones) > 1 else ''} {', '.join(zone.name for zone in zones)}"


def _reach(costmap: Costmap) -> float:
    """Return the distance from the robot's centre within which a zone's cells can put it in collision."""
    return costmap.robot.radius + 2 * costmap.grid.resolution
