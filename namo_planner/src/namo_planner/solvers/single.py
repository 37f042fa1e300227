"""The solver for a passage that one relocation opens, as most are."""

from __future__ import annotations

from typing import Optional

from namo_planner.simulated_map import Steps
from namo_planner.solvers.base import Search, Solution
from namo_planner.solvers.nearby import solve_nearby


def move_only_blocker(search: Search) -> Optional[Solution]:
    """Take the only object in the passage to its best placement. If it has none, the placer may make room."""
    root, crossings = search.root, search.root.problem.passage_crossings
    if len(crossings) != 1 or not root.grasps(crossings[0].item):
        return None
    if not (search.guide_agrees() and search.budget.take_iteration()):
        return None
    blocker = crossings[0].item

    def best_placement(nearby: Search) -> Steps:
        steps = nearby.placer.search(nearby.root.move_of(blocker), nearby.rng)
        return steps if steps and nearby.is_solved(nearby.root.after_all(steps)) else ()

    return solve_nearby(search, best_placement)
