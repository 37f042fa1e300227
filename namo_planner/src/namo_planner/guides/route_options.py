"""What geometry can tell a model: the routes to the target, and the objects that block each."""

from __future__ import annotations

from typing import Dict, Tuple

from namo_core.routing.removal_order import find_removal_sequence
from namo_core.skills.grasps import start_points
from namo_core.values.objects import MapObject
from namo_planner.blockers import next_blocker
from namo_planner.simulated_map import SimulatedMap

_MAX_ROUTES = 4


def route_options(sim_map: SimulatedMap) -> Dict[str, Tuple[MapObject, ...]]:
    """Return, by the id of each candidate that can begin a route, all the objects that must go for that route.

    The geometric guide's choice comes first, and the others follow by their cost. No two routes share an object.
    """
    costmap, problem = sim_map.costmap, sim_map.problem
    free, excluded_grasps = costmap.static_free & problem.passage.ground, set(problem.blacklisted_grasps)
    first = next_blocker(sim_map)
    options: Dict[str, Tuple[MapObject, ...]] = {
        item.id: (item,) for item in sim_map.manipulable if item.id == first
    }
    for _ in range(_MAX_ROUTES):
        sequence = find_removal_sequence(
            costmap, problem.router, free, problem.passage.ends, excluded_grasps, exact=True
        )
        if sequence is None or not sequence.removals:
            break
        items = tuple(removal.item for removal in sequence.removals)
        options.update((item.id, items) for item in items if item in sim_map.manipulable)
        excluded_grasps.update(
            (item.id, grasp) for item in items for grasp in start_points(item, costmap.robot)
        )
    return options
