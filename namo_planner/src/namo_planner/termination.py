"""The termination tests, which say whether a simulated map solves the problem."""

from __future__ import annotations

from functools import partial
from typing import Callable

import numpy as np

from namo_core.costmap.base_cells import objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import any_in
from namo_core.values.grid import Cell
from namo_planner.simulated_map import SimulatedMap

Termination = Callable[[SimulatedMap], bool]

_NEIGHBOURS = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)])


def passage_is_open(sim_map: SimulatedMap) -> bool:
    """Return whether the robot can get to the end of the passage. This is method namo's test.

    For a robot with a footprint, the inner disc is tried first, since it rules most maps out at a small cost.
    """
    costmap = sim_map.costmap
    is_open = (
        partial(route_leads_on, sim_map) if sim_map.state.moved_on_floor else sim_map.problem.passage.is_open
    )
    return (costmap.inner is costmap or is_open(costmap.inner)) and is_open(costmap)


def route_leads_on(sim_map: SimulatedMap, costmap: Costmap) -> bool:
    """Return whether the passage is open, and the objects that were moved along the floor block nothing beyond it.

    Such an object may end on the passage's end, or further down a corridor. The robot must get to that end, or up
    to the object on it. From the floor that it has gained, a path must then lead to the end of the whole route.
    """
    problem, passage = sim_map.problem, sim_map.problem.passage
    reached = costmap.flood(costmap.free_or_unknown & passage.ground)
    if any_in(reached, passage.goal_cells):
        return True
    gained, end = reached & ~problem.reached_at_start, passage.route.cell(passage.end_index)
    moved = [item for item in costmap.objects if item.id in sim_map.state.moved_on_floor]
    if not reached[end]:
        on_end = (inflated for inflated in map(costmap.inflated_footprint, moved) if inflated.holds(end))
        if passage.ends is passage.goal_cells or not any(
            gained[inflated.window].any() for inflated in on_end
        ):
            return False

    # Beyond the passage, only the moved objects count, and those too near them for the robot to pass between.
    diameter = 2 * costmap.robot.radius
    obstacles = [other for item in moved for other in objects_on(costmap.objects, item.footprint, diameter)]
    ahead = costmap.static_free_without(obstacles) & ~problem.reached_at_start
    ends = passage.route.cells[-1:]
    if problem.task.goal.contains(passage.route.path[-1]):
        ends = np.vstack((ends, passage.goal_cells))
    free_ends = ends[ahead[tuple(ends.T)]]
    return len(free_ends) > 0 and bool(
        (costmap.flood_from(ahead, Cell(*free_ends[0].tolist())) & gained).any()
    )


def frontiers_match(sim_map: SimulatedMap) -> bool:
    """Return whether the detour path has the clearing path's frontier, or reaches the goal in known space.

    This is the paper's test, z(q) = z_ref.
    """
    costmap, problem = sim_map.costmap, sim_map.problem
    goal, reference = problem.passage.goal_cells, problem.passage.route.frontier(problem.root)
    # A flood rules most nodes out, at a tenth of the cost of their path search.
    wanted = goal
    if reference is not None:
        wanted = np.vstack((goal, (_NEIGHBOURS + reference).clip(0, np.array(costmap.grid.shape) - 1)))
    if not any_in(costmap.flood(costmap.free_or_unknown & costmap.known), wanted):
        return False
    detour = problem.router.find(costmap, costmap.free_or_unknown, goal)
    return detour is not None and detour.frontier(costmap) in (reference, None)
