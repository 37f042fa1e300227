"""Watching the floor ahead of the robot and its load during a haul."""

from __future__ import annotations

from typing import List

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize
from namo_core.skills.execution import SkillExecutor
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.footprint import bodies_at, outline_at
from namo_core.values.geometry import PosePath
from namo_core.values.grid import OCCUPIED, UNKNOWN
from namo_core.values.snapshot import Robot
from namo_core.values.track_ahead import LOOK_AHEAD_M, TrackAhead

_POSES_ON_KNOWN_FLOOR = 4
"""So many of the poses ahead must have known floor under the robot. The floor further on is still behind the load."""


class HaulMonitor:
    """Stops a haul when something that was not there at planning time lies where robot or load are about to go.

    It also stops before the robot itself would drive onto floor that is still unknown. Only the load may do that.
    """

    def __init__(self, executor: SkillExecutor, hitch: Hitch, track: PosePath) -> None:
        self._executor, self._planned_on, self._hitch = executor, executor.planned_on, hitch
        self._ahead = TrackAhead(track, hitch.load_radius)

    def is_clear(self) -> bool:
        """Return whether the next stretch of the haul may go ahead."""
        costmap = self._executor.current_costmap()
        if costmap.grid != self._planned_on.grid:
            return False
        if costmap.snapshot.load is not None:
            self._ahead.advance_to(costmap.snapshot.pose)
        robot = costmap.robot.shrunk(max(costmap.grid.resolution, costmap.robot.margin))
        if self._meets_unknown(costmap, robot):
            return False
        obstacles = self._new_obstacles(costmap)
        if not obstacles:
            return True
        poses = self._ahead.poses
        shapes = np.append(self._hitch.shapes(poses), bodies_at(robot, poses))
        return not any(shapely.intersects(shapes, obstacle).any() for obstacle in obstacles)

    def _meets_unknown(self, costmap: Costmap, robot: Robot) -> bool:
        """Return whether a robot would cover an unknown cell at one of the next few poses."""
        poses = self._ahead.poses[:_POSES_ON_KNOWN_FLOOR]
        patches = (rasterize(costmap.grid, outline_at(robot, pose)) for pose in poses)
        return any((costmap.snapshot.occupancy[window][mask] == UNKNOWN).any() for window, mask in patches)

    def _new_obstacles(self, costmap: Costmap) -> List[shapely.Geometry]:
        """Return the objects that have come or moved since the plan was made, and the new occupied cells nearby."""
        grid, before = costmap.grid, self._planned_on
        moved = set(costmap.objects).difference(before.objects)
        obstacles = [shapely.Polygon(item.footprint) for item in moved if item.id != self._hitch.item.id]
        reach = self._hitch.load_radius + LOOK_AHEAD_M + costmap.robot.radius
        rows, cols = grid.window(grid.cell(costmap.snapshot.pose), reach)
        was_occupied = before.snapshot.occupancy[rows, cols] == OCCUPIED
        cells = np.argwhere((costmap.snapshot.occupancy[rows, cols] == OCCUPIED) & ~was_occupied)
        if len(cells):
            obstacles.append(shapely.multipoints(grid.centers(cells + (rows.start, cols.start))))
        return obstacles
