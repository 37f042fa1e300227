"""Placements for an object that has no place until other objects have been moved."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from random import Random
from typing import Iterator, List

from namo_core.costmap.routes import Route
from namo_core.skills.grasps import start_points, without_movable_objects
from namo_core.skills.planning import Sampling, Step
from namo_core.skills.registry import skill_named, skills_for
from namo_core.values.grasp import LIFT
from namo_core.values.grid import Cells
from namo_core.values.objects import MapObject
from namo_planner.placement.base import as_steps
from namo_planner.placement.lift.clearance_placer import ClearancePlacer
from namo_planner.simulated_map import SimulatedMap, Steps, with_paths

_ATTEMPTS = 3
"""How many placements of the object itself are tried, and how many on average of each that is in its way."""
_TIGHT_PLACES = 40
"""How many tight placements are tried for each grasp of an object."""


def make_room(sim_map: SimulatedMap, item: MapObject, sampling: Sampling, rng: Random) -> Steps:
    """Return the lifts that clear a place for an object, followed by its own, or no steps.

    The place is chosen as if all the objects were gone that could be lifted before this one. Only those that it
    conflicts with are then moved.
    """
    problem, robot = sim_map.problem, sim_map.costmap.robot
    own_grasps = {(item.id, grasp) for grasp in start_points(item, robot)}
    immovable = without_movable_objects(sim_map.costmap, problem.blacklisted_grasps | own_grasps).objects
    others = [
        other
        for other in sim_map.state.objects
        if other != item and other not in immovable and skill_named(LIFT) in skills_for(other, robot)
    ]
    if not others:
        return ()
    for final in islice(
        _placements(ClearancePlacer(problem, sampling), sim_map.without(others), item, rng), _ATTEMPTS
    ):
        steps = _clear_for(sim_map, _conflicting(sim_map, others, final), final, sampling, rng)
        if steps:
            return steps
    return ()


def _conflicting(sim_map: SimulatedMap, others: List[MapObject], final: Step) -> List[MapObject]:
    """Return those of `others` that must go for a step. Each is put back in turn, and stays if the step allows."""
    conflicting = others
    for item in others:
        fewer = [other for other in conflicting if other != item]
        if sim_map.without(fewer).redo(final):
            conflicting = fewer
    return conflicting


def _clear_for(
    sim_map: SimulatedMap, conflicting: List[MapObject], final: Step, sampling: Sampling, rng: Random
) -> Steps:
    """Return lifts that take the conflicting objects out of the way of `final`, followed by `final`, or no steps."""
    task = sim_map.problem.task
    problem = replace(
        sim_map.problem, task=replace(task, keep_clear=(*task.keep_clear, final.item.footprint))
    )
    placer = ClearancePlacer(problem, sampling, _carry_cells(sim_map.without(conflicting), final))
    attempts_left = _ATTEMPTS * len(conflicting)

    def clear(current: SimulatedMap, remaining: List[MapObject]) -> Steps:
        nonlocal attempts_left
        if not remaining:
            return as_steps(current.redo(final))
        item = next((other for other in remaining if other in current.manipulable), None)
        if item is None:
            return ()
        others = [other for other in remaining if other != item]
        for step in _placements(placer, current, item, rng):
            after = current.after(step)
            if not after.without(others).redo(final):
                continue
            if not attempts_left:
                break
            attempts_left -= 1
            rest = clear(after, others)
            if rest:
                return (step, *rest)
        return ()

    return clear(sim_map, conflicting)


def _placements(
    placer: ClearancePlacer, sim_map: SimulatedMap, item: MapObject, rng: Random
) -> Iterator[Step]:
    """Yield the placer's first choice for an object, and then the places into which it only just fits."""
    move = sim_map.move_of(item).with_skill(LIFT)
    if not move.grasps:
        return
    yield from as_steps(placer.cheapest(move, rng))
    for grasp in move.grasps:
        yield from islice(placer.tight(move, grasp), _TIGHT_PLACES)


def _carry_cells(sim_map: SimulatedMap, step: Step) -> Cells:
    """Return the cells of a step's carry, which the robot also drives over to fetch the object."""
    (relocation,) = with_paths(sim_map, (sim_map.redo(step) or step,))
    return Route(sim_map.costmap.grid, relocation.manipulation.path).cells
