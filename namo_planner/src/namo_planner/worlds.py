"""The simulated maps of a search, and the relocations that lead from one to the next."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import (
    Any,
    Callable,
    Dict,
    FrozenSet,
    Iterable,
    Iterator,
    List,
    NamedTuple,
    Optional,
    Sequence,
    Tuple,
)

from namo_core.costmap.base_cells import base_point, drive_to
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Crossing, Router
from namo_core.routing.object_costs import cost_of_moving
from namo_core.routing.passage import Passage
from namo_core.skills.base import Skill
from namo_core.skills.grasps import start_points, usable_grasps, without_movable_objects
from namo_core.skills.planning import MoveContext, Step
from namo_core.skills.registry import skill_named, skill_of
from namo_core.values.actions import ManipulationAction, Relocation
from namo_core.values.geometry import Path, Point, Pose, PosePath, path_length
from namo_core.values.grasp import Grasp, GraspSet
from namo_core.values.grid import Cell, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Task


@dataclass(frozen=True)
class Problem:
    """What stays the same throughout one search."""

    root: Costmap
    task: Task
    passage: Passage
    router: Router
    blacklisted_grasps: GraspSet = frozenset()
    pause: Callable[[], bool] = bool
    """To be called during long work. It lets the caller cancel, and says whether time is up."""

    @cached_property
    def crossings(self) -> List[Crossing]:
        """The objects on the clearing path before any is moved."""
        return self.passage.route.crossings(self.root)

    @cached_property
    def could_open(self) -> bool:
        """Whether the passage is open with all gone that the robot could begin to move."""
        return self.passage.is_open(without_movable_objects(self.root, self.blacklisted_grasps))

    @cached_property
    def behind(self) -> Mask:
        """The known floor that the robot can get to before any is moved."""
        return self.root.flood(self.root.free_or_unknown & self.root.known)


class State(NamedTuple):
    """The robot's and the objects' configurations; q in the paper. It holds no grid."""

    robot: Pose
    objects: Tuple[MapObject, ...]
    slid: FrozenSet[str] = frozenset()
    """The objects that were moved along the floor. Unlike a lifted one, they may still lie ahead."""

    def after(self, step: Step) -> State:
        moved = tuple(step.item if item.id == step.item.id else item for item in self.objects)
        return State(
            Pose(*step.release),
            moved,
            self.slid | {step.item.id} if skill_of(step.grasp).on_floor else self.slid,
        )


class World:
    """The simulated map of one state."""

    def __init__(self, problem: Problem, state: Optional[State] = None) -> None:
        root = problem.root
        self.problem = problem
        self.state = state or State(Pose(*root.escape_path[-1]), root.objects)
        self.costmap = root if state is None else root.with_objects(state.objects, state.robot)
        self.searched: Dict[Any, Any] = {}
        self._previewed: Optional[Tuple[Step, World]] = None

    def after(self, step: Step) -> World:
        previewed, self._previewed = self._previewed, None
        return (
            previewed[1]
            if previewed and previewed[0] is step
            else World(self.problem, self.state.after(step))
        )

    def preview(self, step: Step) -> World:
        """`after`, for a step that may well be taken next. What is worked out on that map is kept for it."""
        self._previewed = step, self.after(step)
        return self._previewed[1]

    def grasps(self, item: MapObject) -> Dict[Grasp, Cell]:
        return usable_grasps(self.costmap, item, self.costmap.reachable, self.problem.blacklisted_grasps)

    @cached_property
    def manipulable(self) -> Tuple[MapObject, ...]:
        """Eq. 1."""
        return tuple(item for item in self.state.objects if self.grasps(item))

    def handle(self, item: MapObject) -> Handling:
        return Handling(self, item, self.grasps(item))

    def redo(self, object_id: str, grasp: Grasp, to: Pose, track: PosePath = ()) -> Optional[Step]:
        """A relocation that was planned on another map, if it is feasible on this one."""
        for item in self.state.objects:
            if item.id == object_id:
                return self.handle(item).put(to, (grasp,), track)
        return None


class Handling(MoveContext):
    """A world with one object about to be moved."""

    def __init__(self, world: World, item: MapObject, grasps: Dict[Grasp, Cell]) -> None:
        others = (other for other in world.state.objects if other.id != item.id)
        without_item = world.costmap.with_objects(others, world.state.robot)
        super().__init__(
            world.costmap, without_item, item, grasps, world.problem.task.keep_clear, world.searched
        )
        self.world = world

    def by(self, skill: Skill) -> Handling:
        """Return a copy with the grasps of one skill alone."""
        narrowed = copy(self)
        narrowed.grasps = {grasp: cell for grasp, cell in self.grasps.items() if grasp.skill == skill.name}
        return narrowed

    def by_skill(self) -> Iterator[Tuple[Skill, Handling]]:
        """Yield each skill that has a usable grasp, and a copy with its grasps alone."""
        for name in dict.fromkeys(grasp.skill for grasp in self.grasps):
            yield skill_named(name), self.by(skill_named(name))

    def put(self, pose: Pose, grasps: Iterable[Grasp], track: PosePath = ()) -> Optional[Step]:
        """Return the relocation to `pose` by the first of `grasps` that has one."""
        steps = (
            skill_of(grasp).step_to(self, pose, grasp, track) for grasp in grasps if grasp in self.grasps
        )
        return next(filter(None, steps), None)

    def can_return(self, step: Step) -> bool:
        """Whether the robot, after the release, can get back to where it picked the object up."""
        return bool(self.world.preview(step).costmap.reachable[self.grasps[step.grasp]])

    def action(self, step: Step, start: Path) -> ManipulationAction:
        """A step with its path, which goes on from the end of `start`."""
        return skill_of(step.grasp).make_action(self, step, self.world.problem.router, start)

    def approach(self, grasp: Grasp) -> Path:
        costmap = self.world.costmap
        return costmap.escape_path[:-1] + drive_to(self.world.problem.router, costmap, self._start(grasp))

    def _start(self, grasp: Grasp) -> Point:
        return base_point(
            self.costmap.grid, start_points(self.item, self.costmap.robot)[grasp], self.grasps[grasp]
        )


def with_paths(world: World, steps: Sequence[Step]) -> Tuple[Relocation, ...]:
    """The tree tests connectivity alone; paths are searched only for the steps of the plan."""
    relocations = []
    for step in steps:
        item = next(item for item in world.state.objects if item.id == step.item.id)
        handling = Handling(world, item, {step.grasp: step.base_cell})
        approach = handling.approach(step.grasp)
        relocations.append(Relocation(approach, handling.action(step, approach[-1:])))
        world = world.after(step)
    return tuple(relocations)


def cost_of(world: World, steps: Sequence[Step]) -> float:
    """In metres: those driven, up to the passage's end as the crow flies, and the price of each relocation."""
    paths = (path for each in with_paths(world, steps) for path in (each.approach, each.manipulation.path))
    onwards = math.dist(steps[-1].release, world.problem.passage.target)
    prices = (cost_of_moving(step.item, world.problem.router.relocation_cost) for step in steps)
    return round(sum(map(path_length, paths)) + onwards + sum(prices), 6)
