"""Method namo's plans for a blockage of several objects: the removals of an opening, each with a placement."""

from __future__ import annotations

from functools import reduce
from typing import Callable, Iterator, Optional, Tuple

import numpy as np

from namo_core.routing.removal_order import find_removal_sequence
from namo_core.skills.planning import Step
from namo_core.skills.registry import skills_for
from namo_planner.built_in_skills import LIFT_SKILL
from namo_planner.lifting.tucking import tuck
from namo_planner.termination import Termination
from namo_planner.worlds import Handling, World

Tries = Iterator[Optional[Tuple[Step, ...]]]
"""None for each removal that is tried, and at last the plan, if one is found."""

_OPENINGS = 10
_UNSURE_SURCHARGE = 10.0
"""The passage may lead close to unknown cells, but the robot cannot drive to a stand that way."""


def takes_several_lifts(world: World) -> bool:
    """Whether only lifts will open the passage, and one will not."""
    problem = world.problem
    blockers = [each.item for each in problem.crossings if each.first <= problem.passage.end_index]
    if any(skills_for(item, world.costmap.robot) != [LIFT_SKILL] for item in blockers):
        return False
    return len(blockers) > 1 or not all(map(world.grasps, blockers))


def unpack(world: World, place: Callable[[Handling], Tuple[Step, ...]], is_solved: Termination) -> Tries:
    """Follows the cheapest opening, as long as `place` finds the steps for each removal."""
    problem, passage = world.problem, world.problem.passage
    free = world.costmap.static_free & passage.ground
    opening = find_removal_sequence(
        world.costmap, problem.router, free, passage.ends, problem.blacklisted_grasps, exact=True
    )
    steps: Tuple[Step, ...] = ()
    for removal in opening.removals if opening else ():
        if removal.item not in world.state.objects:  # It has been moved to make room.
            continue
        handling = world.handle(removal.item)
        more = place(handling) if handling.grasps else ()
        world, steps = reduce(World.after, more, world), steps + more
        yield steps if more and is_solved(world) else None
        if not more:
            return


def unpack_packed_floor(world: World, is_solved: Termination) -> Tries:
    """Each object is tucked between others. When a removal fails, it goes on from there with another opening."""
    problem, passage = world.problem, world.problem.passage
    free, blacklisted_grasps = world.costmap.static_free & passage.ground, set(problem.blacklisted_grasps)
    steps: Tuple[Step, ...] = ()
    for _ in range(_OPENINGS):
        opening = find_removal_sequence(
            world.costmap, problem.router, free, passage.ends, blacklisted_grasps, _UNSURE_SURCHARGE
        )
        if opening is None or not opening.removals:
            return
        for index, removal in enumerate(opening.removals):
            handling, legs = world.handle(removal.item).by(LIFT_SKILL), opening.legs[index + 1 :]
            next_stop = world.costmap.grid.center(legs[0][-1])
            step = (
                tuck(handling, np.vstack((*legs, passage.route.cells)), next_stop)
                if handling.grasps
                else None
            )
            if step is None:
                if handling.grasps or not index:  # Otherwise one of the placements so far is to blame.
                    blacklisted_grasps.add((removal.item.id, removal.grasp))
                yield None
                break
            world, steps = world.after(step), (*steps, step)
            if is_solved(world):
                yield steps
                return
            yield None
