"""The subdivision layer, which splits the map's cells so that a route can lead through a narrow place."""

from __future__ import annotations

from typing import Optional, Tuple

from namo_core.costmap.factory import make_costmap
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import Occupancy
from namo_core.values.snapshot import Snapshot, Task
from namo_core.values.subdivision import subdivided, undivided
from namo_decision.events import Event
from namo_decision.feasibility import leaves_a_route

_CHECK_EVERY_M = 2.0
"""Each time that it has driven so far on split cells, the robot checks whether whole ones would do again."""


class SubdivisionLayer:
    """Splits each cell into smaller ones of the same value, for as long as the route needs that.

    A route leads from centre to centre of neighbouring cells, so a slanted passage must be up to 1.4 cells wider than
    the robot. Smaller cells need less. No obstacle shrinks, so the robot keeps its full distance from each.
    """

    def __init__(self) -> None:
        self.split(1)

    def split(self, factor: int, driven_m: float = 0.0) -> None:
        """Split each cell into `factor` by `factor` cells from now on. The robot has driven `driven_m` in this run."""
        self._factor, self._checked_at_m = factor, driven_m
        self._latest: Optional[Tuple[Occupancy, Snapshot]] = None
        """The last occupancy that was split, and the result. A costmap tells by identity that a map has not changed."""

    def apply(self, snapshot: Snapshot) -> Snapshot:
        factor, latest = self._factor, self._latest
        if factor == 1:
            return snapshot
        if latest is not None and latest[0] is snapshot.occupancy and latest[1].subdivision == factor:
            return subdivided(snapshot, factor, latest[1].occupancy)
        result = subdivided(snapshot, factor)
        self._latest = snapshot.occupancy, result
        return result

    def join_if_passed(
        self, snapshot: Snapshot, task: Task, driven_m: float, blacklisted_grasps: GraspSet
    ) -> Snapshot:
        """Go back to whole cells, which are quicker to plan on, once the narrow place lies behind the robot.

        `snapshot` has had the layers applied. Return it on the cells that are in use from now on.
        """
        if self._factor == 1 or snapshot.load is not None or driven_m < self._checked_at_m + _CHECK_EVERY_M:
            return snapshot
        self._checked_at_m, whole = driven_m, undivided(snapshot)
        if not leaves_a_route(make_costmap(whole, task.robot), task.goal, blacklisted_grasps):
            return snapshot
        self.split(1)
        return whole

    def reset(self, event: Event) -> None:
        if event in (Event.NEW_GOAL, Event.RUN_ENDED, Event.NEW_MAP):
            self.split(1)
