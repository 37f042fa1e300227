"""Space dependencies: an object has no place until others have left it one."""

from __future__ import annotations

from dataclasses import replace
from random import Random
from typing import Iterator, List, Sequence, Tuple

from namo_core.costmap.routes import Route
from namo_core.skills.grasps import without_movable_objects
from namo_core.skills.planning import Step
from namo_core.skills.registry import skills_for
from namo_core.values.grid import Cells
from namo_core.values.objects import MapObject
from namo_planner.built_in_skills import LIFT_SKILL
from namo_planner.lifting.careful import CarefulPlacer
from namo_planner.sampling import RandomPlacer
from namo_planner.worlds import World, with_paths

_TRIES, _PLACES = 3, 40
"""Places are drawn at random, and a tight one is easily missed."""


def make_room(world: World, item: MapObject, fallback: RandomPlacer, rng: Random) -> Tuple[Step, ...]:
    """The lifts that clear a place for an object, and then its own; none if no such place is found.

    The place is chosen as if all that can be lifted were gone. Only those that it then conflicts with are moved.
    """
    problem, robot = world.problem, world.costmap.robot
    left = without_movable_objects(world.costmap, problem.blacklisted_grasps).objects
    others = [
        each
        for each in world.state.objects
        if each != item and each not in left and LIFT_SKILL in skills_for(each, robot)
    ]
    for _ in range(_TRIES if others else 0):
        bare = _without(world, others)
        last = next(_places(CarefulPlacer(problem, fallback), bare, item, rng), None)
        if last is None:
            continue
        leaving = others
        for each in others:
            fewer = [other for other in leaving if other != each]
            leaving = fewer if _is_possible(_without(world, fewer), last) else leaving
        steps = _clear_for(world, leaving, last, fallback, rng)
        if steps:
            return steps
    return ()


def _clear_for(
    world: World, leaving: List[MapObject], last: Step, fallback: RandomPlacer, rng: Random
) -> Tuple[Step, ...]:
    problem, steps = world.problem, []
    task = replace(problem.task, keep_clear=(*problem.task.keep_clear, last.item.footprint))
    lanes = _lanes(_without(world, leaving), last)
    while leaving:
        item = next((each for each in leaving if each in world.manipulable), None)
        if item is None:
            return ()
        leaving = [each for each in leaving if each != item]
        placer = CarefulPlacer(replace(problem, task=task), fallback, lanes)
        places = _places(placer, world, item, rng)
        step = next(
            (each for each in places if _is_possible(_without(world.after(each), leaving), last)), None
        )
        if step is None:
            return ()
        world = world.after(step)
        steps.append(step)
    final = world.redo(last.item.id, last.grasp, last.item.pose)
    return (*steps, final) if final else ()


def _places(placer: CarefulPlacer, world: World, item: MapObject, rng: Random) -> Iterator[Step]:
    """The placer's first choice, and then its random ones."""
    handling = world.handle(item).by(LIFT_SKILL)
    return filter(
        None, (placer(handling, count == 0, rng) for count in range(_PLACES if handling.grasps else 0))
    )


def _lanes(world: World, step: Step) -> Cells:
    """The cells of a relocation's carry, which the robot also drives to fetch the object."""
    (relocation,) = with_paths(world, (world.redo(step.item.id, step.grasp, step.item.pose) or step,))
    return Route(world.costmap.grid, relocation.manipulation.path).cells


def _is_possible(world: World, step: Step) -> bool:
    return world.redo(step.item.id, step.grasp, step.item.pose) is not None


def _without(world: World, items: Sequence[MapObject]) -> World:
    kept = tuple(each for each in world.state.objects if each not in items)
    return World(world.problem, world.state._replace(objects=kept))
