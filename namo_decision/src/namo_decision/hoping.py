"""Pushing towards floor that has not been seen: what to look at first, and the maps to plan on after that."""

from __future__ import annotations

from dataclasses import replace
from typing import Iterator, List, Sequence

import numpy as np

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.routing.object_costs import possible_base_cells
from namo_core.skills.push.lanes import Lane, lane_of, travel_to_walls, unknown_ahead
from namo_core.skills.registry import skill_named, skills_for
from namo_core.values.grasp import PUSH, GraspSet
from namo_core.values.grid import FREE, UNKNOWN, Cells
from namo_core.values.objects import MapObject

_USUAL_PUSH_IN_RADII = 5
WORTH_A_LOOK_M2 = 0.2
"""The robot drives to look at a lane only where it would see so much more of it."""
_FAR_M = 8.0
_BLIND = 0.45


def unseen_lanes(costmap: Costmap, blockers: Sequence[MapObject], blacklisted_grasps: GraspSet) -> Cells:
    """Return the unknown cells that the blockers would be pushed over, if they can be moved in no other way.

    The floor right behind an object is left out: no place shows it, and a push may cross it unseen.
    """
    lanes = _lanes(
        costmap,
        [item for item in blockers if skills_for(item, costmap.robot) == [skill_named(PUSH)]],
        blacklisted_grasps,
    )
    found = [np.empty((0, 2), np.int64)]
    for lane in lanes:
        metres = travel_to_walls(costmap, lane, _USUAL_PUSH_IN_RADII * costmap.robot.radius)
        if metres > _BLIND:
            further_on = lane_of(lane.item.at(lane.pose_after(_BLIND)), lane.side)
            found.append(unknown_ahead(costmap, further_on, metres - _BLIND))
    return np.vstack(found)


def hoped_for(
    costmap: Costmap, blockers: Sequence[MapObject], blacklisted_grasps: GraspSet
) -> Iterator[Costmap]:
    """Maps with ever more of the unknown floor beyond the blockers taken as free. A push that is planned on one
    still stops where it would go on unseen."""
    grid, radius = costmap.grid, costmap.robot.radius
    near = {
        other.id: other
        for item in blockers
        for other in objects_on(costmap.objects, item.footprint, 4 * radius)
    }
    lanes, last = _lanes(costmap, list(near.values()), blacklisted_grasps), costmap.snapshot.occupancy
    for metres, beside in (
        (_BLIND, radius),
        (_USUAL_PUSH_IN_RADII * radius, 4 * radius),
        (_FAR_M, 4 * radius),
    ):
        occupancy = last.copy()
        for lane in lanes:
            for done in np.arange(
                0, travel_to_walls(costmap, lane, metres) + radius / 2, radius / 2
            ).tolist():
                window, mask = inflate(grid, lane.item.at(lane.pose_after(done)), beside)
                occupancy[window][mask & (occupancy[window] == UNKNOWN)] = FREE
        if not np.array_equal(occupancy, last):
            last = occupancy
            yield Costmap(replace(costmap.snapshot, occupancy=occupancy), costmap.robot, costmap)


def _lanes(costmap: Costmap, items: Sequence[MapObject], blacklisted_grasps: GraspSet) -> List[Lane]:
    """Those from a side that the robot can get to."""
    reached = costmap.flood(costmap.free_or_unknown & costmap.known) if items else costmap.known
    return [
        lane_of(item, grasp.index)
        for item in items
        for grasp, cell in possible_base_cells(costmap, item, blacklisted_grasps)
        if grasp.skill == PUSH and reached[cell]
    ]
