"""What geometry can tell a model: the ways to the target, and what blocks each."""

from __future__ import annotations

from typing import Dict, Tuple

from namo_core.floor.manipulation import starts_of
from namo_core.floor.opening import find_opening
from namo_core.values.objects import MapObject
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.worlds import World

_MOST_WAYS = 4


def ways_through(world: World) -> Dict[str, Tuple[MapObject, ...]]:
    """For each candidate that begins a way, all that must go on it. The geometric guide's choice comes first, and
    the others by their cost. No two ways share an object."""
    space, problem = world.space, world.problem
    free, avoid = space.off_walls & problem.passage.ground, set(problem.avoid)
    first = next_in_the_way(world)
    ways: Dict[str, Tuple[MapObject, ...]] = {
        item.id: (item,) for item in world.manipulable if item.id == first
    }
    for _ in range(_MOST_WAYS):
        opening = find_opening(space, problem.router, free, problem.passage.ends, avoid, exact=True)
        if opening is None or not opening.removals:
            break
        items = tuple(removal.item for removal in opening.removals)
        ways.update((item.id, items) for item in items if item in world.manipulable)
        avoid.update((item.id, grasp) for item in items for grasp in starts_of(item, space.robot))
    return ways
