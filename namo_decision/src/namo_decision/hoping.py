"""Pushing towards floor that has not been seen: what to look at first, and the maps to plan on after that."""

from __future__ import annotations

from dataclasses import replace
from typing import Iterator, List, Sequence

import numpy as np

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import PUSHING, Avoid, way_of, ways_of
from namo_core.floor.prices import possible_stands
from namo_core.floor.pushing import BLIND
from namo_core.floor.raster import inflate
from namo_core.floor.sides import Lane, lane_of, travel_to_walls, unknown_ahead
from namo_core.floor.stands import objects_on
from namo_core.values.grid import FREE, UNKNOWN, Cells
from namo_core.values.objects import MapObject

_USUAL_PUSH_IN_RADII = 5
WORTH_A_LOOK_M2 = 0.2
"""The robot drives to look at a lane only where it would see so much more of it."""
_FAR_M = 8.0


def unseen_lanes(space: FreeSpace, blockers: Sequence[MapObject], avoid: Avoid) -> Cells:
    """Return the unknown cells that the blockers would be pushed over, if they can be moved in no other way.

    The floor right behind an object is left out: no place shows it, and a push may cross it unseen.
    """
    lanes = _lanes(space, [item for item in blockers if ways_of(item, space.robot) == [PUSHING]], avoid)
    found = [np.empty((0, 2), np.int64)]
    for lane in lanes:
        metres = travel_to_walls(space, lane, _USUAL_PUSH_IN_RADII * space.robot.radius)
        if metres > BLIND:
            further_on = lane_of(lane.item.at(lane.pose_after(BLIND)), lane.grasp)
            found.append(unknown_ahead(space, further_on, metres - BLIND))
    return np.vstack(found)


def hoped_for(space: FreeSpace, blockers: Sequence[MapObject], avoid: Avoid) -> Iterator[FreeSpace]:
    """Maps with ever more of the unknown floor beyond the blockers taken as free. A push that is planned on one
    still stops where it would go on unseen."""
    grid, radius = space.grid, space.robot.radius
    near = {
        other.id: other
        for item in blockers
        for other in objects_on(space.objects, item.footprint, 4 * radius)
    }
    lanes, last = _lanes(space, list(near.values()), avoid), space.snapshot.occupancy
    for metres, beside in (
        (BLIND, radius),
        (_USUAL_PUSH_IN_RADII * radius, 4 * radius),
        (_FAR_M, 4 * radius),
    ):
        occupancy = last.copy()
        for lane in lanes:
            for done in np.arange(0, travel_to_walls(space, lane, metres) + radius / 2, radius / 2).tolist():
                window, mask = inflate(grid, lane.item.at(lane.pose_after(done)), beside)
                occupancy[window][mask & (occupancy[window] == UNKNOWN)] = FREE
        if not np.array_equal(occupancy, last):
            last = occupancy
            yield FreeSpace(replace(space.snapshot, occupancy=occupancy), space.robot, space)


def _lanes(space: FreeSpace, items: Sequence[MapObject], avoid: Avoid) -> List[Lane]:
    """Those from a side that the robot can get to."""
    reached = space.flood(space.open & space.known) if items else space.known
    return [
        lane_of(item, grasp)
        for item in items
        for grasp, cell in possible_stands(space, item, avoid)
        if way_of(grasp) is PUSHING and reached[cell]
    ]
