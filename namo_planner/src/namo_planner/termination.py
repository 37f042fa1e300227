"""When a node of the tree solves the problem."""

from __future__ import annotations

from typing import Callable

import numpy as np

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.routes import any_in
from namo_core.kernels.flood import flood
from namo_planner.worlds import World

Termination = Callable[[World], bool]


def passage_is_open(world: World) -> bool:
    """Method namo: the robot can get to the clearing path's frontier."""
    return leads_on(world) if world.state.slid else world.problem.passage.is_open(world.costmap)


def leads_on(world: World) -> bool:
    """The same after a push, which may leave the object on the passage's end, or further down a corridor.

    The robot must get to that end, or up to the object on it. From the floor that it has gained, a way must lead on
    to the route's end, past all that was moved and all that stands near that.
    """
    costmap, problem, passage = world.costmap, world.problem, world.problem.passage
    reached = costmap.flood(costmap.free_or_unknown & passage.ground)
    if any_in(reached, passage.goal_cells):
        return True
    gained, end = reached > problem.behind, passage.route.cell(passage.end_index)
    slid = [item for item in costmap.objects if item.id in world.state.slid]
    if not reached[end]:
        on_it = (zone for zone in map(costmap.inflated_footprint, slid) if zone.holds(end))
        if passage.ends is passage.goal_cells or not any(gained[zone.window].any() for zone in on_it):
            return False
    near = [
        other
        for item in slid
        for other in objects_on(costmap.objects, item.footprint, 2 * costmap.robot.radius)
    ]
    ahead = costmap.static_free_without(near) > problem.behind
    last = passage.route.cells[-1:]
    targets = (
        np.vstack((last, passage.goal_cells)) if problem.task.goal.contains(passage.route.path[-1]) else last
    )
    return any((flood(ahead, *cell) & gained).any() for cell in targets[ahead[tuple(targets.T)]][:1].tolist())


def frontiers_match(world: World) -> bool:
    """The paper: z(q) is z_ref, or the detour path reaches the goal in known space."""
    costmap, problem = world.costmap, world.problem
    goal, reference = problem.passage.goal_cells, problem.passage.route.frontier(problem.root)
    # A flood rules most nodes out, at a tenth of the cost of their path search.
    wanted = goal
    if reference is not None:
        beside = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)]) + reference
        wanted = np.vstack((goal, beside.clip(0, np.array(costmap.grid.shape) - 1)))
    if not any_in(costmap.flood(costmap.free_or_unknown & costmap.known), wanted):
        return False
    detour = problem.router.find(costmap, costmap.free_or_unknown, goal)
    return detour is not None and detour.frontier(costmap) in (reference, None)
