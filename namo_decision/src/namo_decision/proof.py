"""The proof that a goal is unreachable, which the outcome `infeasible` needs.

A costmap is cautious: it takes each occupied cell for solid, and keeps the robot on the centres of cells. So a route
that it closes may be open in the real world. The proof errs the other way:

- An occupied cell holds an obstacle somewhere, which may be in its farthest corner.
- The robot may be anywhere in its own cell, and each obstacle may be misplaced by the robot's margin.
- An occupied cell beside a movable object may hold nothing but that object, seen from a pose that was a little off.
- Only the robot's inner disc counts, which its outline covers at every heading.
- Unknown floor is free, and an object is gone as soon as the robot could begin to move it.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.costmap.routes import any_in, goal_cells
from namo_core.kernels.dilation import dilate, disc
from namo_core.kernels.flood import flood
from namo_core.skills.grasps import usable_grasps
from namo_core.skills.registry import skills_for
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Mask, Occupancy
from namo_core.values.snapshot import Goal, Robot, Snapshot, Task
from namo_core.values.subdivision import highest_of_parts, undivided

_DIAGONAL = math.sqrt(2)
"""A cell's diagonal, in cells."""
_PARTS = 3
"""The robot's place within a cell is resolved into so many parts a side. It is odd, so that one is in the middle."""


def is_provably_unreachable(snapshot: Snapshot, task: Task) -> bool:
    """Return whether no world that fits a snapshot lets the robot reach its goal, whichever objects are moved."""
    snapshot, robot = undivided(snapshot), task.robot.grown(0.0)
    grid, half_diagonal = snapshot.grid, snapshot.grid.resolution * _DIAGONAL / 2
    if grid.span(robot.width) < 2 * _DIAGONAL:  # Two occupied cells that touch could hide a gap for it.
        return False
    snapshot = _without_hits_on_objects(snapshot, task.robot)
    radius = robot.inner_radius - task.robot.margin
    # An unbroken line of occupied cells therefore stops the robot, however small its inner disc is.
    clear_of_walls = possibly_clear(snapshot.occupancy, max(grid.span(radius), _DIAGONAL))
    ends = goal_cells(grid, Goal(task.goal.center, task.goal.radius + half_diagonal))
    # The skills ask this costmap for room to begin in. Unlike a `FootprintCostmap`, it admits every heading.
    costmap = Costmap(replace(snapshot, occupancy=_with_walls_set_back(snapshot.occupancy)), robot)
    while True:
        free = clear_of_walls.copy()
        for item in costmap.objects:
            window, mask = inflate(grid, item, max(radius - half_diagonal, 0.0))
            free[window] &= ~mask
        reached = flood(free, *grid.cell(snapshot.pose.point))
        if not reached.any() or any_in(reached, ends):
            return False
        left = [
            item for item in costmap.objects if not usable_grasps(costmap, item, reached, optimistic=True)
        ]
        if len(left) == len(costmap.objects):
            return True
        costmap = costmap.with_objects(left)


def possibly_clear(occupancy: Occupancy, radius: float) -> Mask:
    """Return the cells from some point of which a disc of `radius` cells may miss every obstacle.

    From each point of any other cell, the disc covers the whole of an occupied cell, or of one beyond the grid's edge.
    """
    walls = np.pad(occupancy == OCCUPIED, 1, constant_values=True)
    middles = np.zeros(np.multiply(walls.shape, _PARTS), bool)
    middles[_PARTS // 2 :: _PARTS, _PARTS // 2 :: _PARTS] = walls
    # Along one axis, how far a point of a part can be from a point of a cell whose middle is 0, 1, 2 ... parts away.
    spans = (np.arange(radius * _PARTS) + 0.5) / _PARTS + 0.5
    widths = (np.hypot(spans[:, None], spans) < radius + 1e-9).sum(axis=1) - 1
    half = widths[widths >= 0]
    blocked = dilate(middles, np.concatenate((half[:0:-1], half)).astype(np.int64))
    return highest_of_parts(~blocked, _PARTS)[1:-1, 1:-1]


def _without_hits_on_objects(snapshot: Snapshot, robot: Robot) -> Snapshot:
    """Return a snapshot in which each occupied cell is unknown that may show an object which the robot could move.

    Mapping takes the hits on an object for a wall where they join one. The hits and the object may each be misplaced
    by the robot's margin. A robot with no margin has no such errors.
    """
    if not robot.margin:
        return snapshot
    grid, occupancy = snapshot.grid, snapshot.occupancy.copy()
    for item in (each for each in snapshot.objects if skills_for(each, robot)):
        window, is_near = inflate(grid, item, 2 * robot.margin + grid.resolution * _DIAGONAL / 2)
        occupancy[window][is_near & (occupancy[window] == OCCUPIED)] = UNKNOWN
    return replace(snapshot, occupancy=occupancy)


def _with_walls_set_back(occupancy: Occupancy) -> Occupancy:
    """Return an occupancy in which each wall lies one cell further from the floor that has been seen."""
    beside_wall, beside_floor = (dilate(occupancy == value, disc(1.0)) for value in (OCCUPIED, FREE))
    others = np.where(occupancy == UNKNOWN, np.int8(UNKNOWN), np.int8(FREE))
    return np.where(beside_wall & ~beside_floor, np.int8(OCCUPIED), others)
