"""Reversing from what stands against the bumper, which is where a push that was cut short leaves the robot."""

from __future__ import annotations

from typing import Optional

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.values.actions import RUN_UP
from namo_core.values.geometry import Pose
from namo_core.values.grasp import PUSH
from namo_core.values.grid import OCCUPIED
from namo_core.values.snapshot import Robot, Snapshot
from namo_execution.controllers.clearance import Clearance
from namo_execution.controllers.steering import Base, slide_to


def back_off(base: Base, snapshot: Snapshot, robot: Robot) -> bool:
    """Reverse if something stands against the bumper, and there is room behind. Return whether the base did."""
    gap = _gap_ahead(snapshot, robot)
    if gap is None:
        return False
    step = Pose(gap - robot.bumper - robot.margin - RUN_UP, 0)
    if not _has_room(snapshot, robot, snapshot.pose.compose(step)):
        return False
    slide_to(base, base.pose().compose(step), aim=1.0)
    return True


def _has_room(snapshot: Snapshot, robot: Robot, behind: Pose) -> bool:
    if robot.footprint:
        return Clearance(robot, snapshot).allows((snapshot.pose, behind))
    cell = snapshot.grid.cell(behind)
    return snapshot.grid.contains(cell) and bool(Costmap(snapshot, robot).static_free[cell])


def _gap_ahead(snapshot: Snapshot, robot: Robot) -> Optional[float]:
    """Return the distance to the object or obstacle that is straight ahead and at the bumper, if one is."""
    pose, grid = snapshot.pose, snapshot.grid
    # A disc has room to spare, so that an object which the robot touches lies within it. A footprint has none.
    reach = robot.bumper + RUN_UP / 2 if robot.footprint else robot.radius - grid.resolution / 2
    ahead = shapely.LineString([pose.point, pose.to_world((reach, 0))])
    shapes = [shapely.Polygon(item.footprint) for item in snapshot.objects if PUSH in item.kind.skills]
    gaps = [shape.distance(shapely.Point(pose.point)) for shape in shapes if shape.intersects(ahead)]
    for metres in np.arange(0, robot.bumper - 2 * grid.resolution, grid.resolution / 2).tolist():
        cell = grid.cell(pose.to_world((metres, 0)))
        if grid.contains(cell) and snapshot.occupancy[cell] == OCCUPIED:
            gaps.append(metres)
    return min(gaps, default=None)
