"""Going on with the last plan, so that the robot does not change its mind without a reason."""

from __future__ import annotations

from typing import Optional

from namo_planner.replay import replay
from namo_planner.solvers.base import Search, Solution


def keep_last_plan(search: Search) -> Optional[Solution]:
    """Return what is left of the last plan, if it is still feasible and solves the problem."""
    steps = replay(search.root, search.request.suffix, search.is_solved)
    return Solution(steps) if steps else None
