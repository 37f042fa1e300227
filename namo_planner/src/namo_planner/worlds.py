"""The simulated maps of a search, and the relocations that lead from one to the next."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Dict, Iterable, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import Avoid, usable_grasps, way_of
from namo_core.floor.passage import Passage
from namo_core.floor.routes import Crossing, Router
from namo_core.floor.stands import drive_to, stand_point
from namo_core.values.actions import Carry, Relocation
from namo_core.values.geometry import Path, Point, Pose
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Task


@dataclass(frozen=True)
class Problem:
    """What stays the same throughout one search."""

    root: FreeSpace
    task: Task
    passage: Passage
    router: Router
    avoid: Avoid = frozenset()

    @cached_property
    def crossings(self) -> List[Crossing]:
        """The objects on the clearing path before any is moved."""
        return self.passage.route.crossings(self.root)


class Step(NamedTuple):
    """A feasible relocation, without its paths. `release` is where the robot ends."""

    item: MapObject
    grasp: int
    release: Point


class State(NamedTuple):
    """The robot's and the objects' configurations; q in the paper. It holds no grid."""

    robot: Pose
    objects: Tuple[MapObject, ...]

    def after(self, step: Step) -> State:
        moved = tuple(step.item if item.id == step.item.id else item for item in self.objects)
        return State(Pose(*step.release), moved)


class World:
    """The simulated map of one state."""

    def __init__(self, problem: Problem, state: Optional[State] = None) -> None:
        root = problem.root
        self.problem = problem
        self.state = state or State(Pose(*root.lead_in[-1]), root.objects)
        self.space = root if state is None else root.with_objects(state.objects, state.robot)

    def after(self, step: Step) -> World:
        return World(self.problem, self.state.after(step))

    def grasps(self, item: MapObject) -> Dict[int, Cell]:
        return usable_grasps(self.space, item, self.space.reachable, self.problem.avoid)

    @cached_property
    def manipulable(self) -> Tuple[MapObject, ...]:
        """Eq. 1."""
        return tuple(item for item in self.state.objects if self.grasps(item))

    def handle(self, item: MapObject) -> Handling:
        return Handling(self, item, self.grasps(item))

    def redo(self, object_id: str, grasp: int, to: Pose) -> Optional[Step]:
        """A relocation that was planned on another map, if it is feasible on this one."""
        for item in self.state.objects:
            if item.id == object_id:
                return self.handle(item).put(to, (grasp,))
        return None


class Handling:
    """A world with one object about to be moved in its `way`. `space` is the map without it, and `grasps` are
    those by which the robot may begin."""

    def __init__(self, world: World, item: MapObject, grasps: Dict[int, Cell]) -> None:
        self.world, self.item, self.grasps, self.way = world, item, grasps, way_of(item)
        others = (other for other in world.state.objects if other.id != item.id)
        self.space = world.space.with_objects(others, world.state.robot)

    def admits(self, pose: Pose) -> bool:
        return self.way.admits(self.space, self.item.at(pose), self.world.problem.task.keep_clear)

    def put(self, pose: Pose, grasps: Iterable[int]) -> Optional[Step]:
        """The relocation to `pose` by the first of `grasps` that has one."""
        if not self.admits(pose):
            return None
        placed = self.item.at(pose)
        for grasp in grasps:
            end = self.way.end(self.world.space, self.space, placed, grasp) if grasp in self.grasps else None
            if end is not None:
                return Step(placed, grasp, end)
        return None

    def can_return(self, step: Step) -> bool:
        """Whether the robot, after the release, can get back to where it picked the object up."""
        return bool(self.world.after(step).space.reachable[self.grasps[step.grasp]])

    def action(self, step: Step, start: Path) -> Carry:
        """A step with its path, which goes on from the end of `start`."""
        return self.way.action(
            self.space, self.world.problem.router, step.item, step.grasp, start, step.release
        )

    def approach(self, grasp: int) -> Path:
        space = self.world.space
        point = stand_point(space.grid, self.way.starts(self.item)[grasp], self.grasps[grasp])
        return space.lead_in[:-1] + drive_to(self.world.problem.router, space, point)


def with_paths(world: World, steps: Sequence[Step]) -> Tuple[Relocation, ...]:
    """The tree tests connectivity alone; paths are searched only for the steps of the plan."""
    relocations = []
    for step in steps:
        handling = world.handle(next(item for item in world.state.objects if item.id == step.item.id))
        approach = handling.approach(step.grasp)
        relocations.append(Relocation(approach, handling.action(step, approach[-1:])))
        world = world.after(step)
    return tuple(relocations)
