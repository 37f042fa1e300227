"""The recovery `PlanIntoUnknown`."""

from __future__ import annotations

from dataclasses import replace
from typing import Iterator, Sequence

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import drive_to, objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.raster import inflate
from namo_core.skills.grasps import start_points
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import Relocation
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import FREE, UNKNOWN
from namo_core.values.objects import MapObject
from namo_decision.context import Context
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.viewpoints import grasps_towards_hidden_floor

_NEAR_IN_RADII = 4
"""The floor is taken as free behind the objects within so many robot radii of a blocker, and so far to each side."""
_MEDIUM_IN_RADII, _FAR_M = 5, 8.0
"""How far behind the objects the second and the third map take the floor as free."""


class PlanIntoUnknown(Recovery[PlanFailure]):
    """Plans as if the floor that the objects hide were free, and executes that plan's first relocation.

    This is only for a skill that watches the floor as it goes, as a push and a haul do, and stops if it is blocked.
    """

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        if not robot.settings.max_unseen_push:
            return Attempt.EXHAUSTED
        costmap, decision = robot.costmap, failure.decision
        layers = robot.layers
        # A try may end against an old object that is still there, which must not happen to a forbidden one.
        forbidden = [
            replace(item, forbidden=True)
            for item in layers.old_objects.hidden
            if layers.forbidden_objects.why(item)
        ]
        for optimistic in optimistic_maps(
            costmap, decision.blockers, layers.blacklist.failed_grasps, robot.settings
        ):
            plan = robot.planner.plan_to_open(
                optimistic.with_objects((*costmap.objects, *forbidden)),
                robot.task,
                decision,
                _needless_grasps(costmap),
            )
            if not plan.relocations:
                continue
            action, start = plan.relocations[0].manipulation, plan.relocations[0].approach[-1]
            if skill_of(action.skill_grasp).crosses_unknown and costmap.reachable[costmap.grid.cell(start)]:
                # The approach itself must keep to floor that is really known.
                approach = costmap.after_escape(drive_to(robot.router, costmap, start))
                robot.reporter.relocating(costmap, decision, robot.goal, plan.relocations)
                robot.relocator.execute(costmap, Relocation(approach, action), decision)
                return Attempt.RETRY
        return Attempt.EXHAUSTED


def _needless_grasps(costmap: Costmap) -> GraspSet:
    """Return the grasps that cannot cross unknown floor, of the objects that have another which can.

    The planner would prefer them where they are cheaper, and the robot could then not begin the plan.
    """
    return frozenset(
        (item.id, grasp)
        for item in costmap.objects
        if any(skill.crosses_unknown for skill in skills_for(item, costmap.robot))
        for grasp in start_points(item, costmap.robot)
        if not skill_of(grasp).crosses_unknown
    )


def optimistic_maps(
    costmap: Costmap, blockers: Sequence[MapObject], blacklisted_grasps: GraspSet, settings: Settings
) -> Iterator[Costmap]:
    """Yield costmaps in which ever more of the unknown floor behind the blockers is taken as free."""
    radius, near_m = costmap.robot.radius, _NEAR_IN_RADII * costmap.robot.radius
    near = {
        other.id: other for item in blockers for other in objects_on(costmap.objects, item.footprint, near_m)
    }
    grasps = grasps_towards_hidden_floor(costmap, list(near.values()), blacklisted_grasps)
    last = costmap.snapshot.occupancy
    for behind_m, beside_m in (
        (settings.max_unseen_push, radius),
        (_MEDIUM_IN_RADII * radius, near_m),
        (_FAR_M, near_m),
    ):
        occupancy = last.copy()
        for item, grasp in grasps:
            for pose in skill_of(grasp).poses_into_unknown(costmap, item, grasp, behind_m):
                window, mask = inflate(costmap.grid, item.at(pose), beside_m)
                occupancy[window][mask & (occupancy[window] == UNKNOWN)] = FREE
        if not np.array_equal(occupancy, last):
            last = occupancy
            yield make_costmap(replace(costmap.snapshot, occupancy=occupancy), costmap.robot, costmap)
