"""The maps that a search imagines, and the relocations that lead from one to the next."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, Callable, Dict, FrozenSet, Iterator, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.costmap.base_cells import base_point, drive_to
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Crossing, Router
from namo_core.routing.passage import Passage
from namo_core.skills.base import Skill
from namo_core.skills.grasps import start_points, usable_grasps, without_movable_objects
from namo_core.skills.planning import MoveContext, Step
from namo_core.skills.registry import skill_named, skill_of
from namo_core.values.actions import ManipulationAction, Relocation
from namo_core.values.geometry import Path, Pose, PosePath
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import Cell, Cells, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Task

Steps = Tuple[Step, ...]
"""Relocations in the order in which they are made, without their paths."""


@dataclass(frozen=True)
class Problem:
    """What stays the same throughout one search."""

    root: Costmap
    """The costmap before any object is moved."""
    task: Task
    passage: Passage
    """The stretch of the clearing path that the plan must open."""
    router: Router
    blacklisted_grasps: GraspSet = frozenset()
    should_stop: Callable[[], bool] = lambda: False
    """Returns whether the time is up, and raises if the request was cancelled. Call it often during long work."""

    @cached_property
    def crossings(self) -> List[Crossing]:
        """The objects on the whole clearing path, in order, before any is moved."""
        return self.passage.route.crossings(self.root)

    @cached_property
    def passage_crossings(self) -> List[Crossing]:
        """Those of `crossings` that begin within the passage."""
        return [crossing for crossing in self.crossings if crossing.first <= self.passage.end_index]

    @cached_property
    def route_ahead(self) -> Cells:
        """The cells of the clearing path, from its first object on."""
        return self.passage.route.cells[self.crossings[0].first if self.crossings else 0 :]

    @cached_property
    def is_explored(self) -> bool:
        """Whether no floor is left to explore. Most routes have a frontier, which settles that without a flood."""
        return self.passage.route.frontier(self.root) is None and self.root.is_explored

    @cached_property
    def could_open(self) -> bool:
        """Whether the passage is open with every object gone that the robot could ever begin to move."""
        return self.passage.is_open(without_movable_objects(self.root, self.blacklisted_grasps))

    @cached_property
    def reached_at_start(self) -> Mask:
        """The known floor that is connected to the robot before any object is moved, over the passage's ground."""
        return self.root.flood(self.root.free_or_unknown & self.root.known & self.passage.ground)


class State(NamedTuple):
    """The poses of the robot and the objects; q in the paper. It holds no grid."""

    robot: Pose
    objects: Tuple[MapObject, ...]
    moved_on_floor: FrozenSet[str] = frozenset()
    """The ids of the objects that were moved along the floor. Unlike lifted ones, they may still lie ahead."""

    def after(self, step: Step) -> State:
        """Return the state that a relocation leads to."""
        objects = tuple(step.item if item.id == step.item.id else item for item in self.objects)
        moved_on_floor = self.moved_on_floor
        skill = skill_of(step.grasp)
        if skill.on_floor:
            moved_on_floor |= {step.item.id}
        return State(skill.pose_at(step.item, step.grasp, step.release), objects, moved_on_floor)


class SimulatedMap:
    """The costmap of one state, which by default is the problem's first. `cache` keeps what is worked out on it."""

    def __init__(self, problem: Problem, state: Optional[State] = None) -> None:
        root = problem.root
        self.problem = problem
        self.state = state or State(root.start_pose, root.objects)
        self.costmap = root if state is None else root.with_objects(state.objects, state.robot)
        self.cache: Dict[Any, Any] = {}
        self._previewed: Optional[Tuple[Step, SimulatedMap]] = None

    def after(self, step: Step) -> SimulatedMap:
        """Return the map that a relocation leads to."""
        previewed, self._previewed = self._previewed, None
        if previewed is not None and previewed[0] is step:
            return previewed[1]
        return SimulatedMap(self.problem, self.state.after(step))

    def after_all(self, steps: Sequence[Step]) -> SimulatedMap:
        """Return the map that some relocations lead to."""
        return reduce(SimulatedMap.after, steps, self)

    def preview(self, step: Step) -> SimulatedMap:
        """Return `after(step)`, and keep that map with its floods in case the step is taken next."""
        self._previewed = step, self.after(step)
        return self._previewed[1]

    def without(self, items: Sequence[MapObject]) -> SimulatedMap:
        """Return this map with some objects gone."""
        kept = tuple(item for item in self.state.objects if item not in items)
        return SimulatedMap(self.problem, self.state._replace(objects=kept))

    def grasps(self, item: MapObject) -> Dict[Grasp, Cell]:
        """Return the grasps of an object that the robot can drive to and use, each with its base cell."""
        return usable_grasps(self.costmap, item, self.costmap.reachable, self.problem.blacklisted_grasps)

    @cached_property
    def manipulable(self) -> Tuple[MapObject, ...]:
        """The objects that the robot can begin to move (Eq. 1)."""
        return tuple(item for item in self.state.objects if self.grasps(item))

    def move_of(self, item: MapObject) -> SimulatedMove:
        """Return the context for moving an object, with all of its usable grasps."""
        return SimulatedMove(self, item, self.grasps(item))

    def step_to(self, object_id: str, grasp: Grasp, to: Pose, track: PosePath = ()) -> Optional[Step]:
        """Return the step that takes an object to a pose with a grasp, or None if it is not feasible on this map."""
        for item in self.state.objects:
            if item.id == object_id:
                return self.move_of(item).step_to(to, grasp, track)
        return None

    def redo(self, step: Step) -> Optional[Step]:
        """Return a step that was planned on another map, or None if it is not feasible on this one."""
        return self.step_to(step.item.id, step.grasp, step.item.pose, step.track)


class SimulatedMove(MoveContext):
    """One object that is about to be moved on a simulated map."""

    def __init__(self, sim_map: SimulatedMap, item: MapObject, grasps: Dict[Grasp, Cell]) -> None:
        others = (other for other in sim_map.state.objects if other.id != item.id)
        without_item = sim_map.costmap.with_objects(others, sim_map.state.robot)
        keep_clear = sim_map.problem.task.keep_clear
        super().__init__(sim_map.costmap, without_item, item, grasps, keep_clear, sim_map.cache)
        self.sim_map = sim_map

    def with_skill(self, name: str) -> SimulatedMove:
        """Return a copy with the grasps of one skill alone."""
        narrowed = copy(self)
        narrowed.grasps = {grasp: cell for grasp, cell in self.grasps.items() if grasp.skill == name}
        return narrowed

    def by_skill(self) -> Iterator[Tuple[Skill, SimulatedMove]]:
        """Yield each skill that has a usable grasp, and a copy with its grasps alone."""
        for name in dict.fromkeys(grasp.skill for grasp in self.grasps):
            yield skill_named(name), self.with_skill(name)

    def step_to(self, pose: Pose, grasp: Grasp, track: PosePath = ()) -> Optional[Step]:
        """Return the step that takes the object to a pose with a grasp, or None if it is not feasible."""
        return skill_of(grasp).step_to(self, pose, grasp, track) if grasp in self.grasps else None

    def can_return(self, step: Step) -> bool:
        """Return whether the robot, after a step, can get back to where it took the object."""
        return bool(self.sim_map.preview(step).costmap.reachable[self.grasps[step.grasp]])

    def approach(self, grasp: Grasp) -> Path:
        """Return the robot's path to the start pose of a grasp."""
        costmap = self.before
        start = base_point(costmap.grid, start_points(self.item, costmap.robot)[grasp], self.grasps[grasp])
        return costmap.after_escape(drive_to(self.sim_map.problem.router, costmap, start))

    def action(self, step: Step, start: Path) -> ManipulationAction:
        """Return a step with its path, which goes on from the end of `start`."""
        return skill_of(step.grasp).make_action(self, step, self.sim_map.problem.router, start)


def with_paths(sim_map: SimulatedMap, steps: Sequence[Step]) -> Tuple[Relocation, ...]:
    """Return the steps with their paths. A search tests connectivity alone, which is much quicker."""
    relocations = []
    for step in steps:
        item = next(item for item in sim_map.state.objects if item.id == step.item.id)
        move = SimulatedMove(sim_map, item, {step.grasp: step.base_cell})
        approach = move.approach(step.grasp)
        relocations.append(Relocation(approach, move.action(step, approach[-1:])))
        sim_map = sim_map.after(step)
    return tuple(relocations)
