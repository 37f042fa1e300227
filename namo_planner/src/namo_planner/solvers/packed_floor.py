"""The solver for a packed floor, where a plan takes dozens of lifts and most objects have few places.

It finds which objects must go and in what order (`namo_core.routing.removal_order`), and then gives each a placement.
The search for the fewest relocations takes several times as long on such a floor.
"""

from __future__ import annotations

from typing import Optional

import numpy as np

from namo_core.routing.removal_order import find_removal_sequence, is_packed
from namo_planner.placement.lift.clutter import place_in_clutter
from namo_planner.simulated_map import Steps
from namo_planner.solvers.base import Search, Solution

_MAX_SEQUENCES = 10
"""How many removal sequences are tried on a packed floor."""
_COST_NEAR_UNKNOWN = 10.0
"""The extra cost of a metre near unknown cells. A passage may lead there, but a drive to an object may not."""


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
    return None
