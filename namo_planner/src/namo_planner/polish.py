"""Using a plan again, and shortening one."""

from __future__ import annotations

from random import Random
from typing import Optional, Sequence, Tuple

from namo_core.actions import Carry
from namo_planner.careful import CarefulPlacer
from namo_planner.termination import Termination
from namo_planner.worlds import Step, World


def replay(world: World, carries: Sequence[Carry], is_solved: Termination) -> Optional[Tuple[Step, ...]]:
    """The shortest start of `carries` that is feasible in this world and solves it, if there is one."""
    steps: Tuple[Step, ...] = ()
    for carry in carries:
        step = world.redo(carry.object_id, carry.grasp, carry.to)
        if step is None:
            return None
        world, steps = world.after(step), (*steps, step)
        if is_solved(world):
            return steps
    return None


def prune(world: World, steps: Tuple[Step, ...], is_solved: Termination) -> Tuple[Step, ...]:
    """The plan without the relocations that it does not need."""
    index = len(steps) - 2
    while index >= 0:
        rest = [Carry(step.item.id, step.grasp, step.item.pose, ()) for step in steps]
        del rest[index]
        steps = replay(world, rest, is_solved) or steps
        index = min(index - 1, len(steps) - 2)
    return steps


def tidy(
    world: World, steps: Tuple[Step, ...], placer: CarefulPlacer, is_solved: Termination, rng: Random
) -> Tuple[Step, ...]:
    """The same objects in the same order, each at the placer's first choice, if that solves the problem too."""
    tidied: Tuple[Step, ...] = ()
    for old in steps:
        item = next((item for item in world.manipulable if item.id == old.item.id), None)
        step = None if item is None else placer.cheapest(world.lift(item), rng)
        if step is None:
            return steps
        world, tidied = world.after(step), (*tidied, step)
        if is_solved(world):
            return tidied
    return steps
