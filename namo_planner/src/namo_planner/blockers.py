"""Which object geometry suggests moving next."""

from __future__ import annotations

from typing import FrozenSet, Iterator, Optional

import numpy as np

from namo_core.routing.object_costs import possible_base_cells
from namo_core.routing.route_search import cheapest_route
from namo_core.skills.registry import skill_of
from namo_core.values.grid import Cells
from namo_core.values.objects import MapObject
from namo_planner.simulated_map import SimulatedMap

_LONGEST_CHAIN = 4
"""How far a chain is followed in which each object keeps the robot from grasping the one before."""


def next_blocker(sim_map: SimulatedMap) -> Optional[str]:
    """Return the id of the first object on the cheapest route through the passage, or None. The result is cached.

    If the robot cannot begin to move that object, return the manipulable one that keeps it from doing so.
    """
    if next_blocker not in sim_map.cache:
        sim_map.cache[next_blocker] = _find_next_blocker(sim_map)
    return sim_map.cache[next_blocker]


def _find_next_blocker(sim_map: SimulatedMap) -> Optional[str]:
    problem, manipulable = sim_map.problem, sim_map.manipulable
    if len(manipulable) == 1 and any(crossing.item in manipulable for crossing in problem.crossings):
        return manipulable[0].id
    first = _first_on_cheapest_route(sim_map, problem.passage.ends, frozenset())
    blockers = [first] if first else []
    blockers += [crossing.item for crossing in problem.passage.route.crossings(sim_map.costmap)]
    for item in blockers:
        for prerequisite in _prerequisites(sim_map, item, frozenset()):
            return prerequisite.id
    return None


def _first_on_cheapest_route(
    sim_map: SimulatedMap, ends: Cells, impassable: FrozenSet[MapObject]
) -> Optional[MapObject]:
    costmap, problem = sim_map.costmap, sim_map.problem
    free = costmap.static_free & problem.passage.ground
    route = cheapest_route(costmap, problem.router, free, ends, problem.blacklisted_grasps, impassable)
    crossings = route.crossings(costmap) if route else []
    return crossings[0].item if crossings else None


def _prerequisites(
    sim_map: SimulatedMap, item: MapObject, chain: FrozenSet[MapObject]
) -> Iterator[MapObject]:
    """Yield the manipulable objects whose removal leads towards grasping `item`: itself, if it is manipulable.

    `chain` has the objects that cannot be grasped until `item` has gone.
    """
    if item in sim_map.manipulable:
        yield item
    elif item not in chain and len(chain) < _LONGEST_CHAIN:
        costmap, chain = sim_map.costmap, chain | {item}
        for grasp, cell in possible_base_cells(costmap, item, sim_map.problem.blacklisted_grasps):
            first = _first_on_cheapest_route(sim_map, np.array([cell]), chain)
            blockers = [first] if first else skill_of(grasp).blocking_objects(costmap, item, grasp, cell)
            for blocker in blockers:
                yield from _prerequisites(sim_map, blocker, chain)
