"""A guide that needs no model."""

from __future__ import annotations

from typing import FrozenSet, Iterator, Optional

import numpy as np

from namo_core.routing.object_costs import possible_base_cells
from namo_core.routing.route_search import cheapest_route
from namo_core.skills.registry import skill_of
from namo_core.values.grid import Cells
from namo_core.values.objects import MapObject
from namo_planner.guides.base import Question
from namo_planner.worlds import World

_LONGEST_CHAIN = 4


def geometric_guide(question: Question) -> Optional[str]:
    """The next object on the cheapest way to the target, or the one that keeps the robot from grasping it."""
    return next_in_the_way(question._world)


def next_in_the_way(world: World) -> Optional[str]:
    if next_in_the_way not in world.searched:
        world.searched[next_in_the_way] = _next_in_the_way(world)
    return world.searched[next_in_the_way]


def _next_in_the_way(world: World) -> Optional[str]:
    passage = world.problem.passage
    if len(world.manipulable) == 1 and any(
        each.item in world.manipulable for each in world.problem.crossings
    ):
        return world.manipulable[0].id
    first = _first_on_the_way(world, passage.ends, frozenset())
    suspects = [first] if first else []
    suspects += [crossing.item for crossing in passage.route.crossings(world.costmap)]
    for item in suspects:
        for free in _unlocking(world, item, frozenset()):
            return free.id
    return None


def _first_on_the_way(world: World, ends: Cells, solid: FrozenSet[MapObject]) -> Optional[MapObject]:
    costmap, problem = world.costmap, world.problem
    free = costmap.static_free & problem.passage.ground
    route = cheapest_route(costmap, problem.router, free, ends, problem.blacklisted_grasps, solid)
    crossings = route.crossings(costmap) if route else []
    return crossings[0].item if crossings else None


def _unlocking(world: World, item: MapObject, waiting: FrozenSet[MapObject]) -> Iterator[MapObject]:
    """Manipulable objects whose removal leads to grasping `item`: itself, if it can be grasped now."""
    if item in world.manipulable:
        yield item
    elif item not in waiting and len(waiting) < _LONGEST_CHAIN:
        costmap, waiting = world.costmap, waiting | {item}
        for grasp, cell in possible_base_cells(costmap, item, world.problem.blacklisted_grasps):
            first = _first_on_the_way(world, np.array([cell]), waiting)
            blockers = [first] if first else skill_of(grasp).blocking_objects(costmap, item, grasp, cell)
            for blocker in blockers:
                yield from _unlocking(world, blocker, waiting)
