"""The recovery `WidenNarrowPlace`."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional

import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.values.geometry import Point, Pose, rectangle
from namo_core.values.objects import MapObject
from namo_decision.context import Context
from namo_decision.failures import PlanFailure, TrackFailure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.reporting import place_text
from namo_decision.rules.keep_clear import move_elsewhere

_CLEARED_IN_RADII = 4
"""The object is taken out of a square round the narrow place, whose sides are so many robot radii long."""


class WidenNarrowPlace(Recovery[TrackFailure]):
    """Moves the object beside a narrow place away from it.

    The costmap allows for any amount of shunting, so the rule and the planner both take such a place to be open.
    """

    def attempt(self, failure: TrackFailure, robot: Context) -> Attempt:
        costmap = robot.update_costmap(robot.map.update())
        item = _object_beside(costmap, failure.ahead)
        if item is None:
            return Attempt.EXHAUSTED
        side = _CLEARED_IN_RADII * costmap.robot.radius
        square = tuple(map(Pose(*failure.ahead).to_world, rectangle(side, side)))
        task = replace(robot.task, keep_clear=(*robot.task.keep_clear, square))
        reason = f"the robot cannot be steered past {item.id} at {place_text(failure.ahead)}"
        decision = move_elsewhere(costmap, robot.router, item, robot.goal, reason)
        try:
            robot.relocator.relocate(costmap, task, decision, robot.goal)
        except PlanFailure:
            return Attempt.EXHAUSTED
        return Attempt.RETRY


def _object_beside(costmap: Costmap, place: Point) -> Optional[MapObject]:
    """Return the nearest movable object that the robot could touch by turning at a place, or None."""

    def distance(item: MapObject) -> float:
        return float(shapely.distance(shapely.Polygon(item.footprint), shapely.Point(place)))

    near = [item for item in costmap.objects if item.movable and distance(item) <= costmap.inflation_radius]
    return min(near, key=distance, default=None)
