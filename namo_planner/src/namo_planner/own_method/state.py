"""Shows a simulated map as a `PlanningState`, and turns a `Placement` into a feasible step."""

from __future__ import annotations

import math
import reprlib
from functools import cached_property
from typing import Optional, Tuple

from namo_core.errors import NamoError
from namo_core.skills.planning import Sampling, Step, uniform
from namo_core.values.geometry import Pose, PosePath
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
    item = next((each for each in sim_map.manipulable if each.id == placement.object_id), None)
    if item is None:
        raise InvalidPlan(f"{reprlib.repr(placement.object_id)} is not the id of a candidate")
    (to, track), grid = _poses_of(placement, item), sim_map.costmap.grid
    if not all(math.isfinite(sum(pose)) and grid.contains(grid.cell(pose)) for pose in (to, *track)):
        raise InvalidPlan(f"{item.id} would leave the map")
    move = sim_map.move_of(item)
    for grasp in move.grasps:
        if placement.skill in (None, grasp.skill) and placement.grasp in (None, grasp.index):
            step = move.step_to(to, grasp, track)
            # A push goes as near to the pose as its direction allows, which may be far from it.
            if step and max(map(math.dist, step.item.footprint, item.at(to).footprint)) <= grid.resolution:
                return step
    raise InvalidPlan(f"no usable grasp takes {item.id} to ({to.x:.2f}, {to.y:.2f}, {to.yaw:.2f})")


def _poses_of(placement: Placement, item: MapObject) -> Tuple[Pose, PosePath]:
    """Return a placement's pose and track, from whatever sequences of numbers it holds."""
    try:
        to = placement.to if len(placement.to) != 2 else (*placement.to, item.pose.yaw)
        poses = [Pose(float(x), float(y), float(yaw)) for x, y, yaw in (to, *placement.track)]
    except (TypeError, ValueError):
        raise InvalidPlan(f"a pose for {item.id} is not (x, y, yaw)") from None
    return poses[0], tuple(poses[1:])
