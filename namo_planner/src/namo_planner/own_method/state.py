"""Shows a simulated map as a `PlanningState`, and turns a `Placement` into a feasible step."""

from __future__ import annotations

import math
import reprlib
from functools import cached_property
from numbers import Integral
from typing import Collection, List, Optional, Tuple

from namo_core.errors import NamoError
from namo_core.skills.planning import Sampling, Step, uniform
from namo_core.values.geometry import Pose, PosePath
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_planner.extension import Placement
from namo_planner.simulated_map import SimulatedMap
from namo_planner.solvers.base import Search


class InvalidPlan(NamoError):
    """The robot cannot carry out what a user's method has answered. The message says why."""


class StateView:
    """The `PlanningState` of one simulated map."""

    def __init__(self, search: Search, sim_map: SimulatedMap) -> None:
        self._search, self._sim_map, self._passage = search, sim_map, sim_map.problem.passage
        self.snapshot, self.task, self.rng = sim_map.costmap.snapshot, sim_map.problem.task, search.rng
        self.clearing_path, self.target = self._passage.route.path, self._passage.target

    @cached_property
    def blockers(self) -> Tuple[MapObject, ...]:
        crossings = self._passage.route.crossings(self._sim_map.costmap)
        return tuple(each.item for each in crossings if each.first <= self._passage.end_index)

    @property
    def candidates(self) -> Tuple[MapObject, ...]:
        return self._sim_map.manipulable

    @cached_property
    def is_solved(self) -> bool:
        return self._search.is_solved(self._sim_map)

    def after(self, placement: Placement) -> Optional[StateView]:
        self._search.budget.should_stop()  # It raises if the request was cancelled.
        try:
            return StateView(self._search, self._sim_map.after(checked_step(self._sim_map, placement)))
        except InvalidPlan:
            return None

    def sample(self, item: MapObject) -> Optional[Placement]:
        here = next((each for each in self.candidates if each.id == item.id), None)
        if here is None:
            return None
        skill, move = uniform(list(self._sim_map.move_of(here).by_skill()), self.rng)
        settings = self._search.settings
        step = next(skill.sample(move, Sampling(settings.p_loc, settings.r), self.rng), None)
        if step is None:
            return None
        return Placement(item.id, step.item.pose, step.grasp.skill, step.grasp.index, step.track)

    def ask_guide(self) -> Optional[MapObject]:
        return self._recommendation

    def take_iteration(self) -> bool:
        return self._search.budget.take_iteration()

    @cached_property
    def _recommendation(self) -> Optional[MapObject]:
        return self._search.recommendation(self._sim_map)


def checked_step(sim_map: SimulatedMap, placement: object) -> Step:
    """Return the step that carries out a placement, to within one cell. Raises `InvalidPlan` if there is none."""
    if not isinstance(placement, Placement):
        raise InvalidPlan(f"{reprlib.repr(placement)} is not a namo_planner.extension.Placement")
    if not isinstance(placement.object_id, str):
        raise InvalidPlan(f"object_id is of type {type(placement.object_id).__name__}, and not a string")
    item = next((each for each in sim_map.manipulable if each.id == placement.object_id), None)
    if item is None:
        raise InvalidPlan(f"{reprlib.repr(placement.object_id)} is not the id of a candidate")
    (to, track), grid = _poses_of(placement, item), sim_map.costmap.grid
    if not all(grid.covers(pose) and math.isfinite(pose.yaw) for pose in (to, *track)):
        raise InvalidPlan(f"{item.id} would leave the map")
    move = sim_map.move_of(item)
    for grasp in _grasps_for(placement, move.grasps):
        step = move.step_to(to, grasp, track)
        # A push goes as near to the pose as its direction allows, which may be far from it.
        if step and max(map(math.dist, step.item.footprint, item.at(to).footprint)) <= grid.resolution:
            return step
    raise InvalidPlan(f"no usable grasp takes {item.id} to ({to.x:.2f}, {to.y:.2f}, {to.yaw:.2f})")


def _grasps_for(placement: Placement, usable: Collection[Grasp]) -> List[Grasp]:
    """Return those of the usable grasps that a placement allows. Raises `InvalidPlan` if it allows none."""
    skill, index = placement.skill, placement.grasp
    if not isinstance(index, (Integral, type(None))):
        raise InvalidPlan(f"the grasp {reprlib.repr(index)} is not an index")
    grasps = [each for each in usable if skill in (None, each.skill) and index in (None, each.index)]
    if not grasps:
        choices = ", ".join(f"{each.skill} {each.index}" for each in usable)
        raise InvalidPlan(
            f"no usable grasp of {placement.object_id} has skill={skill!r} and grasp={index}; it has {choices}"
        )
    return grasps


def _poses_of(placement: Placement, item: MapObject) -> Tuple[Pose, PosePath]:
    """Return a placement's pose and track, from whatever sequences of numbers it holds."""
    try:
        to = placement.to if len(placement.to) != 2 else (*placement.to, item.pose.yaw)
        poses = [Pose(float(x), float(y), float(yaw)) for x, y, yaw in (to, *placement.track)]
    except (TypeError, ValueError):
        raise InvalidPlan(f"a pose for {item.id} is not (x, y, yaw)") from None
    return poses[0], tuple(poses[1:])
