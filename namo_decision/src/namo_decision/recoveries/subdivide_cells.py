"""The recovery `SubdivideCells`."""

from __future__ import annotations

from namo_core.costmap.factory import make_costmap
from namo_core.values.subdivision import further_factors, subdivided
from namo_decision.context import Context
from namo_decision.failures import Failure
from namo_decision.feasibility import leaves_a_route
from namo_decision.proof import is_provably_unreachable
from namo_decision.recoveries.base import Attempt, Recovery


class SubdivideCells(Recovery[Failure]):
    """Plans on cells of a half or a quarter of the size, if those open a route: through a slanted door, for example."""

    def attempt(self, failure: Failure, robot: Context) -> Attempt:
        costmap, goal, grasps = robot.costmap, robot.goal, robot.layers.blacklist.grasps
        if leaves_a_route(costmap, goal, grasps) or is_provably_unreachable(costmap.snapshot, robot.task):
            return Attempt.EXHAUSTED
        for factor in further_factors(costmap.snapshot):
            finer = subdivided(costmap.snapshot, factor)
            if leaves_a_route(make_costmap(finer, costmap.robot), goal, grasps):
                robot.layers.subdivision.split(finer.subdivision, robot.recorder.distance_m)
                return Attempt.RETRY
        return Attempt.EXHAUSTED
