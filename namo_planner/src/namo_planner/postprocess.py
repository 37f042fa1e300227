"""Improving a plan that was found by trial and error."""

from __future__ import annotations

from functools import partial
from typing import Callable

from namo_planner.replay import steps_until_solved
from namo_planner.simulated_map import SimulatedMap, Steps
from namo_planner.solvers.base import Search

PostProcessor = Callable[[Search, Steps], Steps]
"""Takes steps that solve the problem, and returns steps that solve it too."""


def prune(search: Search, steps: Steps) -> Steps:
    """Return the plan without the relocations that it does not need."""
    index = len(steps) - 2
    while index >= 0:
        fewer = steps[:index] + steps[index + 1 :]
        steps = steps_until_solved(search.root, fewer, SimulatedMap.redo, search.is_solved) or steps
        index = min(index - 1, len(steps) - 2)
    return steps


def reoptimise_placements(search: Search, steps: Steps) -> Steps:
    """Move the same objects in the same order, each to its placer's first choice, if that solves the problem too."""
    improve = partial(search.placer.improve, rng=search.rng)
    return steps_until_solved(search.root, steps, improve, search.is_solved) or steps
