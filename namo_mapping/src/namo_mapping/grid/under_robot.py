"""The cells under the robot, which it knows to be floor without seeing them."""

from __future__ import annotations

from typing import Tuple

import shapely

from namo_core.costmap.raster import Patch, rasterize
from namo_core.values.footprint import body_at, outline_at
from namo_core.values.geometry import Pose
from namo_core.values.grid import Cell, Grid
from namo_core.values.snapshot import Robot
from namo_mapping.grid.cells import centers_in, disc_at

Stance = Tuple[Cell, int]
"""The robot's cell and its heading in whole steps. The cells under the robot hardly change while this does not."""


def stance_of(grid: Grid, robot: Robot, pose: Pose) -> Stance:
    return grid.cell(pose), round(pose.yaw * grid.span(robot.radius)) if robot.footprint else 0


def cells_under(grid: Grid, robot: Robot, pose: Pose) -> Patch:
    """Return the cells under the robot and its margin."""
    if not robot.footprint:
        return disc_at(grid, pose, robot.radius + robot.margin)
    return rasterize(grid, outline_at(robot.grown(robot.margin), pose))


def cells_under_middle(grid: Grid, robot: Robot, pose: Pose) -> Patch:
    """Return the cells under a robot of half the size. No obstacle is there, even if the pose is a little off."""
    if not robot.footprint:
        return disc_at(grid, pose, robot.radius / 2)
    middle = tuple(pose.to_world((x / 2, y / 2)) for x, y in robot.footprint)
    window, touched = rasterize(grid, middle)
    inside = shapely.Polygon(middle).intersection(body_at(robot, pose))
    return Patch(window, shapely.contains_xy(inside, centers_in(grid, window)).reshape(touched.shape))
