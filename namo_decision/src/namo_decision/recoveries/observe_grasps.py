"""The recovery `ObserveGrasps`."""

from __future__ import annotations

from typing import Iterable, List, Sequence

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.routing.object_costs import possible_base_cells
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import UNKNOWN, Cell, Cells
from namo_core.values.objects import MapObject
from namo_decision.context import Context
from namo_decision.failures import PlanFailure
from namo_decision.recoveries.base import Attempt, Recovery
from namo_decision.rules.decisions import names_of


class ObserveGrasps(Recovery[PlanFailure]):
    """Goes to see the unknown floor on which the robot would have to stand to move the objects."""

    def attempt(self, failure: PlanFailure, robot: Context) -> Attempt:
        costmap, blockers = robot.costmap, failure.decision.blockers
        unseen = _unknown_near(costmap, _base_cells(costmap, blockers, robot.layers.blacklist.failed_grasps))
        why = f"where the robot would stand to move {names_of(blockers)}"
        return Attempt.retry_if(robot.sensing.go_to_viewpoint(costmap, unseen, why))


def _base_cells(costmap: Costmap, blockers: Sequence[MapObject], blacklisted_grasps: GraspSet) -> List[Cell]:
    """Return the nearest base cell of each blocker, and all base cells of the objects that cover those."""
    cells = [
        cell for item in blockers for _, cell in possible_base_cells(costmap, item, blacklisted_grasps)[:1]
    ]
    covering = [item for item in costmap.objects if any(map(costmap.inflated_footprint(item).holds, cells))]
    return cells + [
        cell for item in covering for _, cell in possible_base_cells(costmap, item, blacklisted_grasps)
    ]


def _unknown_near(costmap: Costmap, cells: Iterable[Cell]) -> Cells:
    """Return the unknown cells that keep the robot from standing in any of `cells`."""
    reach, found = costmap.grid.span(costmap.robot.radius) + 1, [np.empty((0, 2), np.int64)]
    for cell in cells:
        rows, cols = costmap.grid.window(cell, costmap.robot.radius + costmap.grid.resolution)
        unknown = np.argwhere(costmap.snapshot.occupancy[rows, cols] == UNKNOWN) + (rows.start, cols.start)
        found.append(unknown[np.square(unknown - cell).sum(axis=1) <= reach**2])
    return np.vstack(found)
