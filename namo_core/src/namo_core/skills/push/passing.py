"""Whether the robot can get round an object that it has pushed."""

from __future__ import annotations

import numpy as np

from namo_core.costmap.base_cells import standing_cell
from namo_core.costmap.costmap import Costmap
from namo_core.skills.push.lanes import lane_of
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Pose
from namo_core.values.grid import UNKNOWN, Window
from namo_core.values.objects import MapObject


def can_get_beside(costmap: Costmap, placed: MapObject, side: int) -> bool:
    """Return whether a robot behind one side of an object can drive up level with it. Unknown floor counts as free.

    The object stands as `placed`, wherever the costmap has it. Only the floor near it is searched.
    """
    grid, lane = costmap.grid, lane_of(placed, side)
    others = (item for item in costmap.objects if item.id != placed.id)
    after = costmap.with_objects((*others, placed))
    start = standing_cell(after, lane.start_pose(costmap.robot), after.free_or_unknown)
    if start is None:
        return False
    rows, cols = window = _window_round(costmap, placed)
    nearby = np.zeros(grid.shape, bool)
    nearby[window] = after.free_or_unknown[window]
    reached = after.flood_from(nearby, start)[window]
    points = grid.centers(np.argwhere(reached) + (rows.start, cols.start))
    direction = Pose(0, 0, lane.frame.yaw).to_world((1, 0))
    return bool(((points - placed.pose.point) @ direction >= 0).any())


def has_unknown_beside(costmap: Costmap, placed: MapObject) -> bool:
    """Return whether any of the floor on which the robot would pass an object is unknown."""
    return bool((costmap.snapshot.occupancy[_window_round(costmap, placed)] == UNKNOWN).any())


def _window_round(costmap: Costmap, placed: MapObject) -> Window:
    grid = costmap.grid
    reach = placed.kind.extent + 2 * costmap.robot.radius + RUN_UP + grid.resolution
    return grid.window(grid.cell(placed.pose.point), reach)
