"""Trying the steps of a plan on another map."""

from __future__ import annotations

from typing import Callable, Iterable, Optional, Sequence, TypeVar

from namo_core.skills.planning import Step
from namo_core.values.actions import ManipulationAction
from namo_planner.simulated_map import SimulatedMap, Steps
from namo_planner.termination import Termination

T = TypeVar("T")


def replay(sim_map: SimulatedMap, actions: Sequence[ManipulationAction], is_solved: Termination) -> Steps:
    """Return the shortest start of an earlier plan that is feasible on a map and solves the problem, or no steps."""

    def redo(current: SimulatedMap, action: ManipulationAction) -> Optional[Step]:
        return current.step_to(action.object_id, action.skill_grasp, action.to, action.track)

    return steps_until_solved(sim_map, actions, redo, is_solved)


def steps_until_solved(
    sim_map: SimulatedMap,
    originals: Iterable[T],
    step_for: Callable[[SimulatedMap, T], Optional[Step]],
    is_solved: Termination,
) -> Steps:
    """Take the step that `step_for` gives for each of `originals` in turn, until the problem is solved.

    Return the steps taken. Return none if one is not feasible, or if the last still leaves the problem unsolved.
    """
    steps: Steps = ()
    for original in originals:
        step = step_for(sim_map, original)
        if step is None:
            return ()
        sim_map, steps = sim_map.after(step), (*steps, step)
        if is_solved(sim_map):
            return steps
    return ()
