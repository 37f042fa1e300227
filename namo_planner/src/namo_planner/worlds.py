"""The simulated maps of a search, and the relocations that lead from one to the next."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Callable, Dict, FrozenSet, Iterable, List, NamedTuple, Optional, Sequence, Tuple

from namo_core.floor.free_space import FreeSpace
from namo_core.floor.hauling import stand_after
from namo_core.floor.manipulation import HAULING, LIFTING, Avoid, emptied, starts_of, usable_grasps, way_of
from namo_core.floor.passage import Passage
from namo_core.floor.prices import cost_of_moving
from namo_core.floor.routes import Crossing, Router
from namo_core.floor.stands import drive_to, stand_point
from namo_core.floor.tracks import COARSE, Hitch, Lattice, Tracks, Yard
from namo_core.floor.ways import Step, Way
from namo_core.values.actions import Relocation, Shift
from namo_core.values.geometry import Path, Point, Pose, Track, path_length
from namo_core.values.grid import Cell, Mask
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
    pause: Callable[[], bool] = bool
    """To be called during long work. It lets the caller cancel, and says whether time is up."""

    @cached_property
    def crossings(self) -> List[Crossing]:
        """The objects on the clearing path before any is moved."""
        return self.passage.route.crossings(self.root)

    @cached_property
    def could_open(self) -> bool:
        """Whether the passage is open with all gone that the robot could begin to move."""
        return self.passage.is_open(emptied(self.root, self.avoid))

    @cached_property
    def behind(self) -> Mask:
        """The known floor that the robot can get to before any is moved."""
        return self.root.flood(self.root.open & self.root.known)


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
            self.slid if way_of(step.grasp) is LIFTING else self.slid | {step.item.id},
        )


class World:
    """The simulated map of one state."""

    def __init__(self, problem: Problem, state: Optional[State] = None) -> None:
        root = problem.root
        self.problem = problem
        self.state = state or State(Pose(*root.lead_in[-1]), root.objects)
        self.space = root if state is None else root.with_objects(state.objects, state.robot)
        self.searched: Dict[Tuple[str, int, float, Lattice], Tracks] = {}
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

    def grasps(self, item: MapObject) -> Dict[int, Cell]:
        return usable_grasps(self.space, item, self.space.reachable, self.problem.avoid)

    @cached_property
    def manipulable(self) -> Tuple[MapObject, ...]:
        """Eq. 1."""
        return tuple(item for item in self.state.objects if self.grasps(item))

    def handle(self, item: MapObject) -> Handling:
        return Handling(self, item, self.grasps(item))

    def redo(self, object_id: str, grasp: int, to: Pose, track: Track = ()) -> Optional[Step]:
        """A relocation that was planned on another map, if it is feasible on this one."""
        for item in self.state.objects:
            if item.id == object_id:
                return self.handle(item).put(to, (grasp,), track)
        return None


class Handling:
    """A world with one object about to be moved. `space` is the map without it, and `grasps` are those by which
    the robot may begin."""

    def __init__(self, world: World, item: MapObject, grasps: Dict[int, Cell]) -> None:
        self.world, self.item, self.grasps = world, item, grasps
        others = (other for other in world.state.objects if other.id != item.id)
        self.space = world.space.with_objects(others, world.state.robot)

    def by(self, way: Way) -> Handling:
        """With the grasps of one way alone."""
        narrowed = copy(self)
        narrowed.grasps = {grasp: cell for grasp, cell in self.grasps.items() if way_of(grasp) is way}
        return narrowed

    def admits(self, way: Way, pose: Pose) -> bool:
        return way.admits(self.space, self.item.at(pose), self.world.problem.task.keep_clear)

    def put(self, pose: Pose, grasps: Iterable[int], track: Track = ()) -> Optional[Step]:
        """The relocation to `pose` by the first of `grasps` that has one."""
        for grasp in filter(self.grasps.__contains__, grasps):
            way = way_of(grasp)
            placed = self.item.at(way.aim(self.item, grasp, pose))
            if self.admits(way, placed.pose):
                end = way.end(self.world.space, self.space, self.item, placed, grasp, track)
                if end is not None:
                    return Step(placed, grasp, self.grasps[grasp], end, track)
        return None

    def tracks(self, grasp: int, bound: float, lattice: Lattice = COARSE) -> Tracks:
        """Where a haul can take the object, at a cost of at most `bound` metres."""
        key, searched = (self.item.id, grasp, bound, lattice), self.world.searched
        if key not in searched:
            searched[key] = Yard(self.space, Hitch.at(self.item, self._start(grasp)), bound).explore(
                bound, lattice
            )
        return searched[key]

    def haul(self, grasp: int, tracks: Tracks, node: int) -> Optional[Step]:
        """The relocation along one of its tracks, if the object may stay there and the robot can let go."""
        track = tracks.to(node)
        placed = tracks.yard.hitch.load_at(track[-1])
        end = (
            stand_after(self.space, placed, track[-1]) if node and self.admits(HAULING, placed.pose) else None
        )
        return None if end is None else Step(placed, grasp, self.grasps[grasp], end, track)

    def can_return(self, step: Step) -> bool:
        """Whether the robot, after the release, can get back to where it picked the object up."""
        return bool(self.world.preview(step).space.reachable[self.grasps[step.grasp]])

    def action(self, step: Step, start: Path) -> Shift:
        """A step with its path, which goes on from the end of `start`."""
        return way_of(step.grasp).action(self.space, self.world.problem.router, self.item, step, start)

    def approach(self, grasp: int) -> Path:
        space = self.world.space
        return space.lead_in[:-1] + drive_to(self.world.problem.router, space, self._start(grasp))

    def _start(self, grasp: int) -> Point:
        return stand_point(self.space.grid, starts_of(self.item, self.space.robot)[grasp], self.grasps[grasp])


def with_paths(world: World, steps: Sequence[Step]) -> Tuple[Relocation, ...]:
    """The tree tests connectivity alone; paths are searched only for the steps of the plan."""
    relocations = []
    for step in steps:
        item = next(item for item in world.state.objects if item.id == step.item.id)
        handling = Handling(world, item, {step.grasp: step.stand})
        approach = handling.approach(step.grasp)
        relocations.append(Relocation(approach, handling.action(step, approach[-1:])))
        world = world.after(step)
    return tuple(relocations)


def cost_of(world: World, steps: Sequence[Step]) -> float:
    """In metres: those driven, up to the passage's end as the crow flies, and the price of each relocation."""
    paths = (path for each in with_paths(world, steps) for path in (each.approach, each.carry.path))
    onwards = math.dist(steps[-1].release, world.problem.passage.target)
    prices = (cost_of_moving(step.item, world.problem.router.relocation_cost) for step in steps)
    return round(sum(map(path_length, paths)) + onwards + sum(prices), 6)
