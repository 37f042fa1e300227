"""The simulated maps of a search, and the carries that lead from one to the next."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Dict, Iterable, List, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from namo_core.actions import Carry, Relocation
from namo_core.free_space import FreeSpace
from namo_core.geometry import Path, Point, Pose
from namo_core.grid import Cell
from namo_core.manipulation import Avoid, can_reach_over, fits, stand, usable_grasps
from namo_core.objects import MapObject
from namo_core.passage import Passage
from namo_core.routes import Crossing, Router
from namo_core.snapshot import Task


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
    """A feasible carry, without its paths. `release` is where the robot ends."""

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

    def lift(self, item: MapObject) -> Lift:
        return Lift(self, item, self.grasps(item))

    def redo(self, object_id: str, grasp: int, to: Pose) -> Optional[Step]:
        """A carry that was planned on another map, if it is feasible on this one."""
        for item in self.state.objects:
            if item.id == object_id:
                return self.lift(item).put(to, (grasp,))
        return None


class Lift:
    """A world with one object in the gripper. `grasps` are those by which it may have got there."""

    def __init__(self, world: World, item: MapObject, grasps: Dict[int, Cell]) -> None:
        self.world, self.item, self.grasps = world, item, grasps
        others = (other for other in world.state.objects if other.id != item.id)
        self.space = world.space.with_objects(others, world.state.robot)

    def admits(self, pose: Pose) -> bool:
        """Condition (ii) of a carry."""
        return fits(self.space, self.item.at(pose), self.world.problem.task.keep_clear)

    def put(self, pose: Pose, grasps: Iterable[int]) -> Optional[Step]:
        """The carry to `pose` by the first of `grasps` that meets conditions (i) to (iii), if one does."""
        if not self.admits(pose):
            return None
        placed, space = self.item.at(pose), self.space
        for grasp in grasps:
            if grasp not in self.grasps:
                continue
            point = placed.grasp_points[grasp]
            # Lifting only frees cells, so the second flood is needed only where the first does not reach.
            zone = space.zone(placed)
            cell = stand(space.grid, point, space.sure, zone)
            if cell is not None and not self.world.space.reachable[cell]:
                cell = stand(space.grid, point, space.reachable, zone)
            if cell is not None and can_reach_over(space, placed, cell):
                return Step(placed, grasp, _stand_point(space, point, cell))
        return None

    def can_return(self, step: Step) -> bool:
        """Whether the robot, after the release, can get back to where it picked the object up."""
        return bool(self.world.after(step).space.reachable[self.grasps[step.grasp]])

    def carry(self, step: Step, start: Path) -> Carry:
        """A step with its transport path, which goes on from the end of `start`."""
        space = self.space.with_objects(self.space.objects, Pose(*start[-1]))
        path = start[:-1] + _drive(self.world.problem.router, space, step.release)
        return Carry(step.item.id, step.grasp, step.item.pose, path)

    def approach(self, grasp: int) -> Path:
        space = self.world.space
        point = _stand_point(space, self.item.grasp_points[grasp], self.grasps[grasp])
        return space.lead_in[:-1] + _drive(self.world.problem.router, space, point)


def with_paths(world: World, steps: Sequence[Step]) -> Tuple[Relocation, ...]:
    """The tree tests connectivity alone; paths are searched only for the steps of the plan."""
    relocations = []
    for step in steps:
        lift = world.lift(next(item for item in world.state.objects if item.id == step.item.id))
        approach = lift.approach(step.grasp)
        relocations.append(Relocation(approach, lift.carry(step, approach[-1:])))
        world = world.after(step)
    return tuple(relocations)


def _stand_point(space: FreeSpace, point: Point, cell: Cell) -> Point:
    return point if space.grid.cell(point) == cell else space.grid.center(cell)


def _drive(router: Router, space: FreeSpace, end: Point) -> Path:
    start, cell = space.lead_in[-1], space.grid.cell(end)
    if cell == space.start:
        return (start,) if start == end else (start, end)
    route = router.find(space, space.safe, np.array([cell]))
    assert route is not None, "the flood reached a cell that the search does not"
    return route.path if route.path[-1] == end else (*route.path, end)
