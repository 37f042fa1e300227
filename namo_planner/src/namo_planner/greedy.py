"""NAMO-SA_u, the paper's greedy baseline (section IV-A): one relocation at a time, with no search."""

from __future__ import annotations

from dataclasses import replace
from random import Random
from typing import Optional, Tuple

from namo_core.routing.passage import Passage
from namo_core.skills.grasps import start_points
from namo_core.skills.planning import Sampling, Step
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import path_length
from namo_core.values.objects import MapObject
from namo_planner.guides.geometric import next_in_the_way
from namo_planner.sampling import RandomPlacer
from namo_planner.termination import leads_on
from namo_planner.worlds import Handling, World, with_paths

_CHOOSY_TRIES = 200


class Greedy:
    """Moves the first manipulable object on the clearing path to the first feasible placement sampled.

    Where the paper is silent it gets the benefit of the doubt: it takes the grasp with the shortest drive,
    and passes over a placement that would have to be undone while there is hope of another.
    """

    nodes = ()

    def __init__(self, root: World, placer: RandomPlacer, rng: Random) -> None:
        self._root, self._placer, self._rng = root, placer, rng
        item = self._choose()
        self._handling = None if item is None else root.handle(item)
        self._tries = 0

    def _choose(self) -> Optional[MapObject]:
        manipulable = self._root.manipulable
        for crossing in self._root.problem.crossings:
            if crossing.item in manipulable:
                return crossing.item
        # The path can pass by an object that covers the grasp points of the one that it crosses.
        chosen = next_in_the_way(self._root)
        return next((item for item in manipulable if item.id == chosen), None)

    def grow(self) -> Optional[Tuple[Step, ...]]:
        handling = self._handling
        if handling is None:
            return None
        self._tries += 1
        sampling = Sampling(self._placer.p_loc, self._placer.r, shuffle_grasps=False)
        steps = [
            step
            for skill, own in handling.by_skill()
            for step in skill.sample(own, sampling, self._rng)
            if self._is_acceptable(handling, step)
        ]
        return (min(steps, key=self._metres),) if steps else None

    def _is_acceptable(self, handling: Handling, step: Step) -> bool:
        if skill_of(step.grasp).on_floor:
            return self._is_good_slide(handling, step)
        return self._tries > _CHOOSY_TRIES or self._is_progress(handling, step)

    def _is_progress(self, handling: Handling, step: Step) -> bool:
        """The object is off the clearing path and off the grasp points of the others on it, and the robot can
        get back to where it picked the object up."""
        costmap, problem = self._root.costmap, self._root.problem
        zone = costmap.inflated_footprint(step.item)
        others = (crossing.item for crossing in problem.crossings if crossing.item.id != step.item.id)
        return (
            not len(zone.indices_in(problem.passage.route.cells))
            and not any(
                zone.holds(costmap.grid.cell(point))
                for item in others
                for point in start_points(item, costmap.robot).values()
            )
            and handling.can_return(step)
        )

    def _is_good_slide(self, handling: Handling, step: Step) -> bool:
        """It may block the way anew. So at first it must open the way, later at least make room for the next, and
        at last let the robot reach another side."""
        after = self._root.after(step)
        if self._tries > 2 * _CHOOSY_TRIES and set(after.grasps(step.item)) - set(handling.grasps):
            return True
        if self._tries > _CHOOSY_TRIES and self._is_progress(handling, step):
            return True
        crossings = self._root.problem.crossings
        last = max(
            (each.last for each in crossings if each.item.id == step.item.id), default=crossings[0].last
        )
        route = self._root.problem.passage.route
        passage = Passage(self._root.costmap, route, self._root.problem.task.goal, float(route.along[last]))
        return leads_on(World(replace(self._root.problem, passage=passage), after.state))

    def _metres(self, step: Step) -> float:
        (relocation,) = with_paths(self._root, (step,))
        return round(path_length(relocation.approach) + path_length(relocation.manipulation.path), 6)
