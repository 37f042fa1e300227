"""The recovery `ReobserveNarrowPlace`."""

from __future__ import annotations

from namo_core.values.geometry import Point
from namo_decision.bottlenecks import find_narrow_place
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import Failure
from namo_decision.proof import is_provably_unreachable
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.reporting import place_text
from namo_decision.viewpoints import least_slanted, places_that_see

_LOOK_S = 1.0
_MAX_LOOKS = 6
"""The robot looks at most so often between two goals or relocations."""
_DISTANCE_IN_RADII = 2


class ReobserveNarrowPlace(Recovery[Failure]):
    """Stands in front of a gap that may be wide enough, and maps it anew, since errors of the pose thicken its sides.

    A robot with no margin has no such errors, so it takes no second look.
    """

    def __init__(self) -> None:
        self._looks = 0

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        snapshot, body = robot.costmap.snapshot, robot.task.robot
        if not body.margin or self._looks >= _MAX_LOOKS or is_provably_unreachable(snapshot, robot.task):
            return Attempt.EXHAUSTED
        place = find_narrow_place(snapshot, body, robot.goal)
        if place is None:
            return Attempt.EXHAUSTED
        self._looks += 1
        robot.reporter.announce(robot.costmap, f"measuring the narrow place at {place_text(place.position)}")
        _stand_in_front_of(place.position, robot)
        robot.map.mark_stale()
        robot.executor.wait(_LOOK_S)
        robot.progress.restart()
        return Attempt.RETRY

    def reset(self, event: Event) -> None:
        if event in (Event.NEW_GOAL, Event.RELOCATION_ENDED):
            self._looks = 0


def _stand_in_front_of(point: Point, robot: Context) -> None:
    """Drive to where both sides of the gap at a point are in view, and face it."""
    costmap, radius = robot.costmap, robot.task.robot.radius
    views = least_slanted(costmap, point, places_that_see(costmap, point, _DISTANCE_IN_RADII * radius))
    route = robot.router.find(costmap, costmap.known_free, views) if len(views) else None
    if route is not None and route.length > radius / 2:
        robot.follower.drive_route(costmap, route)
    robot.sensing.face_again(robot.map.fresh_costmap(costmap), point)
