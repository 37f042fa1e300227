"""The layer of virtual walls: places where the base was stopped on floor that looks free, by glass for example."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import List, NamedTuple, Optional

import shapely

from namo_core.costmap.raster import rasterize
from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.grid import OCCUPIED
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event

_SAME_OBSTACLE_M = 2.0
"""A stop within this distance of a virtual wall is taken to be at more of the same obstacle."""
_HALF_THICKNESS_IN_CELLS = 0.55


class VirtualWall(NamedTuple):
    """A line that reaches `half_length` metres to both sides of `pose`, along its yaw."""

    pose: Pose
    half_length: float


class VirtualWallLayer:
    """Draws a wall across the robot's way where it was stopped twice. A single stop may have been an accident."""

    def __init__(self) -> None:
        self.walls: List[VirtualWall] = []
        self._last_stop: Optional[Point] = None
        self._extrapolates = True

    def add_stop(self, robot: Pose, distance: float) -> None:
        """Note that the robot could not go on the way that it faces. A wall would stand `distance` metres ahead."""
        spot = robot.to_world((distance, 0))
        last, self._last_stop = self._last_stop, spot
        near = [
            wall
            for wall in self.walls
            if math.dist(wall.pose.point, spot) < _SAME_OBSTACLE_M + wall.half_length
        ]
        if not near and (last is None or math.dist(last, spot) > distance):
            return
        wall = VirtualWall(Pose(*spot, robot.yaw + math.pi / 2), distance)
        if near and self._extrapolates and math.dist(near[-1].pose.point, spot) > distance:
            # Two stops give the obstacle's direction, and it may well go on as far again.
            along = Pose(*spot, bearing(near[-1].pose, spot))
            if abs(along.to_local(robot).y) > distance / 2:
                wall = VirtualWall(along, math.dist(near[-1].pose.point, spot))
        self.walls.append(wall)

    def drop_extrapolation(self) -> bool:
        """Shorten each wall to the part that the robot has touched. Return False if none was longer.

        No further wall is extrapolated for this goal.
        """
        touched = min((wall.half_length for wall in self.walls), default=0.0)
        if all(wall.half_length == touched for wall in self.walls):
            return False
        self.walls = [wall._replace(half_length=touched) for wall in self.walls]
        self._extrapolates = False
        return True

    def apply(self, snapshot: Snapshot) -> Snapshot:
        if not self.walls:
            return snapshot
        grid, occupancy = snapshot.grid, snapshot.occupancy.copy()
        for pose, half_length in self.walls:
            line = shapely.LineString([pose.to_world((-half_length, 0)), pose.to_world((half_length, 0))])
            shape = line.buffer(_HALF_THICKNESS_IN_CELLS * grid.resolution, cap_style="flat")
            window, mask = rasterize(grid, tuple(Point(*corner) for corner in shape.exterior.coords[:-1]))
            occupancy[window][mask] = OCCUPIED
        return replace(snapshot, occupancy=occupancy)

    def reset(self, event: Event) -> None:
        """Forget the walls after a failed goal too, or every later goal would fail without a try."""
        if event in (Event.GOAL_FAILED, Event.CLEAR_COSTMAPS, Event.NEW_MAP):
            self.walls, self._last_stop, self._extrapolates = [], None, True
        elif event is Event.NEW_GOAL:
            self._extrapolates = True
