"""Keeping the robot's outline clear in the short motions that the execution node chooses by itself."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Callable, Iterable, Optional

import numpy as np
import shapely

from namo_core.costmap.raster import rasterize
from namo_core.errors import StepFailed
from namo_core.values.footprint import bodies_at, poses_along
from namo_core.values.geometry import Pose, PosePath
from namo_core.values.grid import FREE, OCCUPIED
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot, Snapshot
from namo_execution.controllers.steering import ANGLE_TOLERANCE, Base, go_to, heading_to, slide_to, turn_to

_SPACING = 0.01
"""No point of the outline moves further than this between two poses that are checked, in metres."""
_RUN_INS = (0.0, 0.1, 0.2, 0.3)
"""How far behind its target the base may join the target's line, in metres. The further, the less it has to turn."""


class Clearance:
    """Tells whether a robot's footprint has room for a motion on the map of a step.

    A round robot always has: it turns within its own disc, and the planner has kept its lane free.
    """

    def __init__(self, robot: Robot, snapshot: Optional[Snapshot] = None) -> None:
        self.robot = robot
        self._snapshot = snapshot if robot.footprint else None

    @classmethod
    def now(cls, robot: Robot, fetch_map: Callable[[], Snapshot]) -> Clearance:
        """Return the clearance on the current map, which is fetched only for a footprint."""
        return cls(robot, fetch_map() if robot.footprint else None)

    def with_object(self, item: MapObject) -> Clearance:
        """Return the clearance on a map that has one of its objects at a newer pose."""
        return self._replacing(item.id, [item])

    def without_object(self, item: MapObject) -> Clearance:
        return self._replacing(item.id, [])

    def _replacing(self, object_id: str, items: Iterable[MapObject]) -> Clearance:
        if self._snapshot is None:
            return self
        others = (item for item in self._snapshot.objects if item.id != object_id)
        return Clearance(self.robot, replace(self._snapshot, objects=(*others, *items)))

    def allows(self, track: PosePath, only_seen_floor: bool = True) -> bool:
        """Return whether the outline passes along a track without covering more of an obstacle than at its start.

        A cell counts by its centre. So what the planner has allowed, for which a cell counts whole, is allowed here.
        """
        snapshot = self._snapshot
        if snapshot is None:
            return True
        bodies = bodies_at(self.robot, poses_along(self.robot, track, _SPACING))
        newly_covered = shapely.union_all(bodies).difference(bodies[0])
        if newly_covered.is_empty:
            return True
        for item in snapshot.objects:
            overlaps = shapely.area(shapely.intersection(bodies, shapely.Polygon(item.footprint)))
            if overlaps.max() > overlaps[0] + _SPACING**2:
                return False
        grid = snapshot.grid
        window, touched = rasterize(grid, tuple(newly_covered.convex_hull.exterior.coords[:-1]))
        cells = snapshot.occupancy[window]
        blocked = touched & ((cells != FREE) if only_seen_floor else (cells == OCCUPIED))
        centers = grid.centers(np.argwhere(blocked) + (window[0].start, window[1].start))
        return not shapely.contains_xy(newly_covered, centers).any()

    def allows_turn(self, pose: Pose, yaw: float) -> bool:
        return self.allows((pose, pose._replace(yaw=yaw)), only_seen_floor=False)

    def turn_to(self, base: Base, yaw: float, tolerance: float = ANGLE_TOLERANCE) -> None:
        """Turn on the spot. Raises StepFailed, before the base moves, if there is no room."""
        if self._snapshot is not None and not self.allows_turn(base.pose(), yaw):
            raise StepFailed("the robot's outline has no room to turn")
        turn_to(base, yaw, tolerance)

    def go_to(self, base: Base, target: Pose, tolerance: float) -> bool:
        """Drive to a pose nearby, and return True; or return False, unmoved, if there is no room for that.

        The base may arrive at another heading, but has room to turn to the target's.
        """
        pose = base.pose()
        if math.dist(pose.point, target.point) <= tolerance:
            return self.allows_turn(pose, target.yaw)
        for metres in _RUN_INS:
            entry = target.compose(Pose(-metres, 0))
            yaw = heading_to(pose, entry.point)
            if self.allows((pose, pose._replace(yaw=yaw), entry._replace(yaw=yaw), entry, target)):
                go_to(base, entry.point, tolerance)
                if metres:
                    turn_to(base, target.yaw)
                    slide_to(base, target)
                return True
        return False
