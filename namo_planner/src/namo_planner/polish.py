"""Using a plan again, and shortening one."""

from __future__ import annotations

from random import Random
from typing import Callable, Iterable, Optional, Sequence, Tuple, TypeVar

from namo_core.skills.planning import Step
from namo_core.skills.registry import skill_of
from namo_core.values.actions import ManipulationAction
from namo_planner.built_in_skills import LIFT_SKILL
from namo_planner.lifting.careful import CarefulPlacer
from namo_planner.termination import Termination
from namo_planner.worlds import World

T = TypeVar("T")


def _follow(
    world: World, items: Iterable[T], step_for: Callable[[World, T], Optional[Step]], is_solved: Termination
) -> Optional[Tuple[Step, ...]]:
    """A step for each item in turn, until the problem is solved. None if one has no step, or it never is."""
    steps: Tuple[Step, ...] = ()
    for item in items:
        step = step_for(world, item)
        if step is None:
            return None
        world, steps = world.after(step), (*steps, step)
        if is_solved(world):
            return steps
    return None


def replay(
    world: World, shifts: Sequence[ManipulationAction], is_solved: Termination
) -> Optional[Tuple[Step, ...]]:
    """The shortest start of `shifts` that is feasible in this world and solves it, if there is one."""

    def redo(now: World, old: ManipulationAction) -> Optional[Step]:
        return now.redo(old.object_id, old.skill_grasp, old.to, old.track)

    return _follow(world, shifts, redo, is_solved)


def prune(world: World, steps: Tuple[Step, ...], is_solved: Termination) -> Tuple[Step, ...]:
    """The plan without the relocations that it does not need."""
    index = len(steps) - 2
    while index >= 0:
        steps = _follow(world, steps[:index] + steps[index + 1 :], _again, is_solved) or steps
        index = min(index - 1, len(steps) - 2)
    return steps


def _again(world: World, step: Step) -> Optional[Step]:
    return world.redo(step.item.id, step.grasp, step.item.pose, step.track)


def tidy(
    world: World, steps: Tuple[Step, ...], placer: CarefulPlacer, is_solved: Termination, rng: Random
) -> Tuple[Step, ...]:
    """The same objects in the same order, each lift at the placer's first choice, if that solves the problem too."""

    def place_anew(now: World, old: Step) -> Optional[Step]:
        item = next((item for item in now.manipulable if item.id == old.item.id), None)
        if skill_of(old.grasp) is not LIFT_SKILL:
            return _again(now, old)
        return None if item is None else placer.cheapest(now.handle(item).by(LIFT_SKILL), rng)

    return _follow(world, steps, place_anew, is_solved) or steps
