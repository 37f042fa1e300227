"""Finding out whether a goal has failed only because some objects must not be moved."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Tuple

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import goal_cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal
from namo_decision.feasibility import is_cut_off


def forbidden_blockers(
    costmap: Costmap, goal: Goal, blockers: Tuple[MapObject, ...]
) -> Tuple[MapObject, ...]:
    """Return the forbidden objects that keep the robot from a goal, given the `blockers` that stand on its route.

    There are none if the goal would be unreachable even with every object allowed. One that is not on the route may
    still keep the robot from moving a blocker.
    """
    forbidden = [item for item in costmap.objects if item.forbidden]
    if not forbidden or not blockers:
        return ()
    ends = goal_cells(costmap.grid, goal)
    allowed = tuple(replace(item, forbidden=False) for item in costmap.objects)
    if is_cut_off(make_costmap(replace(costmap.snapshot, objects=allowed), costmap.robot), ends):
        return ()
    on_route = tuple(item for item in blockers if item.forbidden)
    if on_route or not is_cut_off(costmap, ends):
        return on_route
    return (min(forbidden, key=lambda item: math.dist(item.pose.point, blockers[0].pose.point)),)
