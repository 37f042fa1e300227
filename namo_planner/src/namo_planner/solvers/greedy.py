"""NAMO-SA_u, the paper's greedy baseline (section IV-A): one relocation at a time, with no search."""

from __future__ import annotations

from dataclasses import replace
from typing import Optional

from namo_core.routing.passage import Passage
from namo_core.skills.grasps import start_points
from namo_core.skills.planning import Sampling, Step
from namo_core.skills.registry import skill_of
from namo_core.values.geometry import path_length
from namo_core.values.objects import MapObject
from namo_planner.blockers import next_blocker
from namo_planner.simulated_map import SimulatedMap, SimulatedMove, with_paths
from namo_planner.solvers.base import Search, Solution
from namo_planner.termination import route_leads_on

_TRIES_PER_STANDARD = 200
"""After each so many tries without an acceptable placement, the baseline asks less of one."""


def move_first_blocker(search: Search) -> Optional[Solution]:
    """Move the first manipulable object on the clearing path to the first acceptable placement that is drawn.

    Where the paper is silent, the baseline gets the more favourable reading. It takes the grasp with the shortest
    drive, and passes over a placement that would have to be undone while there is hope of a better one.
    """
    root, item = search.root, _first_blocker(search.root)
    if item is None:
        return None
    move, sampling = (
        root.move_of(item),
        Sampling(search.settings.p_loc, search.settings.r, shuffle_grasps=False),
    )
    for tries in search.random_tries():
        steps = [
            step
            for skill, skill_move in move.by_skill()
            for step in skill.sample(skill_move, sampling, search.rng)
            if _is_acceptable(move, step, tries)
        ]
        if steps:
            return Solution((min(steps, key=lambda step: _metres_driven(root, step)),))
    return None


def _first_blocker(root: SimulatedMap) -> Optional[MapObject]:
    for crossing in root.problem.crossings:
        if crossing.item in root.manipulable:
            return crossing.item
    # The path can pass by an object that covers the grasp points of the one that it crosses.
    covering = next_blocker(root)
    return next((item for item in root.manipulable if item.id == covering), None)


def _is_acceptable(move: SimulatedMove, step: Step, tries: int) -> bool:
    """Return whether a placement is good enough, after so many tries.

    An object that moves along the floor can block the route again further on. At first it must open the route. Later
    it need only clear the path, and in the end it need only give access to a new grasp.
    """
    if not skill_of(step.grasp).on_floor:
        return tries > _TRIES_PER_STANDARD or _clears_path(move, step)
    after = move.sim_map.after(step)
    if tries > 2 * _TRIES_PER_STANDARD and set(after.grasps(step.item)) - set(move.grasps):
        return True
    if tries > _TRIES_PER_STANDARD and _clears_path(move, step):
        return True
    return _opens_route_past(step.item, after)


def _clears_path(move: SimulatedMove, step: Step) -> bool:
    """Return whether the object ends off the clearing path and off the start poses of the other objects on it.

    The robot must also be able to get back to where it took the object.
    """
    costmap, problem = move.sim_map.costmap, move.sim_map.problem
    inflated = costmap.inflated_footprint(step.item)
    others = (crossing.item for crossing in problem.crossings if crossing.item.id != step.item.id)
    starts = (point for item in others for point in start_points(item, costmap.robot).values())
    return (
        not len(inflated.indices_in(problem.passage.route.cells))
        and not any(inflated.holds(costmap.grid.cell(point)) for point in starts)
        and move.can_return(step)
    )


def _opens_route_past(item: MapObject, after: SimulatedMap) -> bool:
    """Return whether the clearing path is open up to the end of the stretch that an object has covered."""
    problem = after.problem
    crossings, route = problem.crossings, problem.passage.route
    last = max((each.last for each in crossings if each.item.id == item.id), default=crossings[0].last)
    passage = Passage(problem.root, route, problem.task.goal, float(route.along[last]))
    return route_leads_on(SimulatedMap(replace(problem, passage=passage), after.state), after.costmap)


def _metres_driven(root: SimulatedMap, step: Step) -> float:
    (relocation,) = with_paths(root, (step,))
    return round(path_length(relocation.approach) + path_length(relocation.manipulation.path), 6)
