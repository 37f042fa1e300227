"""Method namo's plans on a packed floor: the removals of an opening, each with a placement."""

from __future__ import annotations

from typing import Iterator, Optional, Tuple

import numpy as np

from namo_core.floor.manipulation import LIFTING
from namo_core.floor.opening import find_opening
from namo_core.floor.ways import Step
from namo_planner.lifting.tucking import tuck
from namo_planner.termination import Termination
from namo_planner.worlds import World

_OPENINGS = 10
_UNSURE_SURCHARGE = 10.0
"""The passage may lead close to unknown cells, but the robot cannot drive to a stand that way."""


def unpack(world: World, is_solved: Termination) -> Iterator[Optional[Tuple[Step, ...]]]:
    """Yields None for each removal that it tries, and at last the plan, if it finds one.

    When a removal fails, it goes on from there with another opening.
    """
    problem, passage = world.problem, world.problem.passage
    free, avoid = world.space.off_walls & passage.ground, set(problem.avoid)
    steps: Tuple[Step, ...] = ()
    for _ in range(_OPENINGS):
        opening = find_opening(world.space, problem.router, free, passage.ends, avoid, _UNSURE_SURCHARGE)
        if opening is None or not opening.removals:
            return
        for index, removal in enumerate(opening.removals):
            handling, legs = world.handle(removal.item).by(LIFTING), opening.legs[index + 1 :]
            next_stop = world.space.grid.center(legs[0][-1])
            step = (
                tuck(handling, np.vstack((*legs, passage.route.cells)), next_stop)
                if handling.grasps
                else None
            )
            if step is None:
                if handling.grasps or not index:  # Otherwise one of the placements so far is to blame.
                    avoid.add((removal.item.id, removal.grasp))
                yield None
                break
            world, steps = world.after(step), (*steps, step)
            if is_solved(world):
                yield steps
                return
            yield None
