"""What geometry can tell a model: the ways to the target, and what blocks each."""

from __future__ import annotations

from typing import Dict, Tuple

from namo_core.routing.removal_order import find_removal_sequence
from namo_core.skills.grasps import start_points
from namo_core.values.objects import MapObject
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.worlds import World

_MOST_WAYS = 4


def ways_through(world: World) -> Dict[str, Tuple[MapObject, ...]]:
    """For each candidate that begins a way, all that must go on it. The geometric guide's choice comes first, and
    the others by their cost. No two ways share an object."""
    costmap, problem = world.costmap, world.problem
    free, blacklisted_grasps = costmap.static_free & problem.passage.ground, set(problem.blacklisted_grasps)
    first = next_in_the_way(world)
    skills: Dict[str, Tuple[MapObject, ...]] = {
        item.id: (item,) for item in world.manipulable if item.id == first
    }
    for _ in range(_MOST_WAYS):
        opening = find_removal_sequence(
            costmap, problem.router, free, problem.passage.ends, blacklisted_grasps, exact=True
        )
        if opening is None or not opening.removals:
            break
        items = tuple(removal.item for removal in opening.removals)
        skills.update((item.id, items) for item in items if item in world.manipulable)
        blacklisted_grasps.update(
            (item.id, grasp) for item in items for grasp in start_points(item, costmap.robot)
        )
    return skills
