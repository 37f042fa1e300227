"""Whether a costmap leaves any route to the goal, and which obstacles close it."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.factory import make_costmap
from namo_core.costmap.routes import Route, any_in, goal_cells
from namo_core.skills.grasps import without_movable_objects
from namo_core.values.geometry import Point
from namo_core.values.grasp import GraspSet
from namo_core.values.grid import FREE, OCCUPIED, Cells, Mask
from namo_core.values.snapshot import Goal

_SMALL_IN_RADII = 3
"""An obstacle that is at most so many robot radii across is small."""


def is_cut_off(costmap: Costmap, goal: Cells, blacklisted_grasps: GraspSet = frozenset()) -> bool:
    """Return whether a costmap has no route to the goal, with all unknown floor free and every movable object gone.

    That is no proof about the real world, for which see `proof.py`.
    """
    cleared = without_movable_objects(costmap, blacklisted_grasps, optimistic=True)
    return not any_in(cleared.flood(cleared.free_or_unknown), goal)


def leaves_a_route(costmap: Costmap, goal: Goal, blacklisted_grasps: GraspSet = frozenset()) -> bool:
    """Return whether a costmap lets the robot start, and does not cut it off from a goal."""
    ends = goal_cells(costmap.grid, goal)
    return not costmap.start_in_collision and not is_cut_off(costmap, ends, blacklisted_grasps)


def small_obstacles(costmap: Costmap) -> Mask:
    """Return the occupied cells of small, free-standing obstacles. These may be people, or objects seen in part."""
    from scipy import ndimage  # Slow to import, and needed only here.

    labels, _ = ndimage.label(costmap.snapshot.occupancy == OCCUPIED, np.ones((3, 3)))
    spans = [
        max(rows.stop - rows.start, cols.stop - cols.start) for rows, cols in ndimage.find_objects(labels)
    ]
    small: Mask = (np.array([np.inf, *spans]) <= costmap.grid.span(_SMALL_IN_RADII * costmap.robot.radius))[
        labels
    ]
    return small


def free_without(costmap: Costmap, suspects: Mask) -> Mask:
    """Return where the robot's centre could be if the `suspects` cells and every movable object were gone."""
    occupancy = np.where(suspects, np.int8(FREE), costmap.snapshot.occupancy)
    optimistic = make_costmap(replace(costmap.snapshot, occupancy=occupancy), costmap.robot)
    return without_movable_objects(optimistic, optimistic=True).free_or_unknown


def first_suspect_on(route: Optional[Route], free: Mask, suspects: Mask) -> Optional[Tuple[Point, float]]:
    """Return the suspect nearest to where a route first leaves `free`, and the metres along the route up to there.

    Return None if there is no route, or if it stays in `free`.
    """
    if route is None or route.read(free).all():
        return None
    blocked, cells = route.read(free).argmin(), np.argwhere(suspects)
    nearest = cells[np.square(cells - route.cells[blocked]).sum(axis=1).argmin()]
    return route.grid.center(nearest), float(route.along[blocked])
