"""Method namo's solvers for a blockage of several objects.

Both first find which objects must go and in what order (`namo_core.routing.removal_order`), and then give each a
placement. The setting `without` calls them "unpacking".
"""

from __future__ import annotations

from functools import reduce
from typing import Optional

import numpy as np

from namo_core.routing.removal_order import find_removal_sequence, is_packed
from namo_core.skills.registry import skills_for
from namo_planner.placement.lift.clutter import place_in_clutter
from namo_planner.simulated_map import SimulatedMap, Steps
from namo_planner.solvers.base import Search, Solution

_MAX_SEQUENCES = 10
"""How many removal sequences are tried on a packed floor."""
_COST_NEAR_UNKNOWN = 10.0
"""The extra cost of a metre near unknown cells. A passage may lead there, but a drive to an object may not."""


def follow_removal_order(search: Search) -> Optional[Solution]:
    """Make the cheapest sequence of removals, each to the placer's best placement. Give up at the first that fails."""
    sim_map, problem = search.root, search.root.problem
    if is_packed(sim_map.costmap) or not _takes_several_removals(sim_map) or not search.guide_agrees():
        return None
    free = sim_map.costmap.static_free & problem.passage.ground
    sequence = find_removal_sequence(
        sim_map.costmap, problem.router, free, problem.passage.ends, problem.blacklisted_grasps, exact=True
    )
    steps: Steps = ()
    for removal in sequence.removals if sequence else ():
        if removal.item not in sim_map.state.objects:  # It has been moved already, to make room for another.
            continue
        if not search.budget.take_iteration():
            break
        new_steps = search.placer.search(sim_map.move_of(removal.item), search.rng)
        if not new_steps:
            break
        sim_map, steps = reduce(SimulatedMap.after, new_steps, sim_map), steps + new_steps
        if search.is_solved(sim_map):
            return Solution(steps)
    return None


def clear_packed_floor(search: Search) -> Optional[Solution]:
    """On a packed floor, put each object of a removal sequence between others.

    When a removal fails, the steps so far are kept, and another sequence is sought from there.
    """
    sim_map, problem, passage = search.root, search.root.problem, search.root.problem.passage
    if not is_packed(sim_map.costmap) or not search.guide_agrees():
        return None
    free, excluded_grasps = sim_map.costmap.static_free & passage.ground, set(problem.blacklisted_grasps)
    steps: Steps = ()
    for _ in range(_MAX_SEQUENCES):
        sequence = find_removal_sequence(
            sim_map.costmap, problem.router, free, passage.ends, excluded_grasps, _COST_NEAR_UNKNOWN
        )
        if sequence is None or not sequence.removals:
            break
        for index, removal in enumerate(sequence.removals):
            if not search.budget.take_iteration():
                return None
            move, later_legs = sim_map.move_of(removal.item), sequence.legs[index + 1 :]
            next_stop = sim_map.costmap.grid.center(later_legs[0][-1])
            step = place_in_clutter(move, np.vstack((*later_legs, passage.route.cells)), next_stop)
            if step is None:
                blocked_by_earlier_placement = index > 0 and not move.grasps
                if not blocked_by_earlier_placement:
                    excluded_grasps.add((removal.item.id, removal.grasp))
                break
            sim_map, steps = sim_map.after(step), (*steps, step)
            if search.is_solved(sim_map):
                return Solution(steps)
    search.exhausted = True
    return None


def _takes_several_removals(sim_map: SimulatedMap) -> bool:
    """Return whether the passage's blockers must all be taken off the floor, and one removal will not open it."""
    blockers = [crossing.item for crossing in sim_map.problem.passage_crossings]
    for item in blockers:
        skills = skills_for(item, sim_map.costmap.robot)
        if not skills or any(skill.on_floor for skill in skills):
            return False
    return len(blockers) > 1 or not all(map(sim_map.grasps, blockers))
