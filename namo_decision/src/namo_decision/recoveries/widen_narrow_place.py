"""The recovery `WidenNarrowPlace`."""

from __future__ import annotations

from dataclasses import replace
from typing import Set

from namo_core.costmap.base_cells import objects_on
from namo_core.values.geometry import Outline, Point, Pose, rectangle
from namo_decision.context import Context
from namo_decision.events import Event
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.reporting import place_text

_BESIDE_IN_RADII = 1
"""An object is beside a narrow place if it reaches into a square that extends so many robot radii from it."""
_CLEARED_IN_RADII = 2
"""It is taken out of a square that extends so many."""


class WidenNarrowPlace(Recovery[PlanFailure]):
    """Moves a blocker away from the blacklisted narrow place beside it, once for each object and goal.

    The planner does not know the blacklist. It takes that place to be open, and so finds nothing to move.
    """

    def __init__(self) -> None:
        self._moved: Set[str] = set()

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        costmap, blacklist, radius = robot.costmap, robot.layers.blacklist, robot.costmap.robot.radius
        for place in blacklist.narrow_places:
            for item in objects_on(failure.decision.blockers, _square(place, _BESIDE_IN_RADII * radius)):
                if item.id in self._moved:
                    continue
                reason = f"the robot cannot be steered past {item.id} at {place_text(place)}"
                decision = replace(failure.decision, reason=reason, object_to_move=item.id)
                keep_clear = (*robot.task.keep_clear, _square(place, _CLEARED_IN_RADII * radius))
                plan = robot.planner.plan_to_open(
                    costmap, replace(robot.task, keep_clear=keep_clear), decision
                )
                if not plan.relocations:
                    continue
                moved_before = robot.recorder.relocations
                robot.reporter.relocating(costmap, decision, robot.goal, plan.relocations)
                robot.relocator.execute(costmap, plan.relocations[0], decision)
                if robot.recorder.relocations > moved_before:
                    self._moved.add(item.id)
                    blacklist.remove_narrow_place(place)
                return Attempt.RETRY
        return Attempt.EXHAUSTED

    def reset(self, event: Event) -> None:
        if event is Event.NEW_GOAL:
            self._moved.clear()


def _square(middle: Point, half_side: float) -> Outline:
    return tuple(map(Pose(*middle).to_world, rectangle(2 * half_side, 2 * half_side)))
