"""Watching the floor ahead of the robot and its load during a haul."""

from __future__ import annotations

import math
from typing import List

import numpy as np
import shapely
from numpy.typing import NDArray

from namo_core.costmap.costmap import Costmap
from namo_core.skills.execution import SkillExecutor
from namo_core.skills.haul.hitch import Hitch
from namo_core.values.geometry import Pose, PosePath
from namo_core.values.grid import OCCUPIED

_SPACING_M = 0.05
_POSES_AHEAD = 20
"""So many poses ahead of the robot, `_SPACING_M` apart, are checked."""


class HaulMonitor:
    """Stops a haul when something that was not there at planning time lies where robot or load are about to go."""

    def __init__(self, executor: SkillExecutor, hitch: Hitch, track: PosePath) -> None:
        self._executor, self._planned_on, self._hitch = executor, executor.planned_on, hitch
        self._poses = np.array(hitch.interpolate(track, _SPACING_M))
        self._index = 0

    def is_clear(self) -> bool:
        """Return whether the next stretch of the haul may go ahead."""
        costmap = self._executor.current_costmap()
        if costmap.grid != self._planned_on.grid:
            return False
        if costmap.snapshot.load is not None:
            self._advance_to(costmap.snapshot.pose)
        obstacles = self._new_obstacles(costmap)
        if not obstacles:
            return True
        loads, centres = self._hitch.shapes(self._ahead), shapely.multipoints(self._ahead[:, :2])
        clearance = costmap.robot.radius - max(costmap.grid.resolution, costmap.robot.margin)
        return not any(
            shapely.intersects(loads, shape).any() or centres.distance(shape) < clearance
            for shape in obstacles
        )

    @property
    def _ahead(self) -> NDArray[np.float64]:
        return self._poses[self._index : self._index + _POSES_AHEAD]

    def _advance_to(self, pose: Pose) -> None:
        """Go on to the pose of the track that is nearest to the robot's."""
        ahead = self._ahead
        turns = np.abs((ahead[:, 2] - pose.yaw + math.pi) % math.tau - math.pi)
        self._index += int(
            (np.hypot(*(ahead[:, :2] - pose.point).T) + self._hitch.load_radius * turns).argmin()
        )

    def _new_obstacles(self, costmap: Costmap) -> List[shapely.Geometry]:
        """Return the objects that have come or moved since the plan was made, and the new occupied cells nearby."""
        grid, before = costmap.grid, self._planned_on
        moved = set(costmap.objects).difference(before.objects)
        obstacles = [shapely.Polygon(item.footprint) for item in moved if item.id != self._hitch.item.id]
        reach = self._hitch.load_radius + _POSES_AHEAD * _SPACING_M + costmap.robot.radius
        rows, cols = grid.window(grid.cell(costmap.snapshot.pose), reach)
        was_occupied = before.snapshot.occupancy[rows, cols] == OCCUPIED
        cells = np.argwhere((costmap.snapshot.occupancy[rows, cols] == OCCUPIED) & ~was_occupied)
        if len(cells):
            obstacles.append(shapely.multipoints(grid.centers(cells + (rows.start, cols.start))))
        return obstacles
