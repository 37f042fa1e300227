"""When a node of the tree solves the problem."""

from __future__ import annotations

from typing import Callable

import numpy as np

from namo_core.floor.routes import any_in
from namo_planner.worlds import World

Termination = Callable[[World], bool]


def passage_is_open(world: World) -> bool:
    """Method namo: the robot can get to the clearing path's frontier."""
    return world.problem.passage.is_open(world.space)


def frontiers_match(world: World) -> bool:
    """The paper: z(q) is z_ref, or the detour path reaches the goal in known space."""
    space, problem = world.space, world.problem
    goal, reference = problem.passage.goal_cells, problem.passage.route.frontier(problem.root)
    # A flood rules most nodes out, at a tenth of the cost of their path search.
    wanted = goal
    if reference is not None:
        beside = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) + reference
        wanted = np.vstack((goal, beside.clip(0, np.array(space.grid.shape) - 1)))
    if not any_in(space.flood(space.open & space.known), wanted):
        return False
    detour = problem.router.find(space, space.open, goal)
    return detour is not None and detour.frontier(space) in (reference, None)
