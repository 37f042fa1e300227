"""The skill `haul`."""

from __future__ import annotations

import math
from random import Random
from typing import ClassVar, Dict, Iterator, List, Optional, Type

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.base_cells import base_point, free_point_beside, objects_on
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import Route, Router
from namo_core.skills.base import Controller, Skill
from namo_core.skills.execution import Execution, SkillExecutor
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.haul.lattice import COARSE, HaulLattice, Lattice, SearchTree
from namo_core.skills.haul.monitor import HaulMonitor
from namo_core.skills.haul.validation import validate_haul
from namo_core.skills.planning import MoveContext, Sampling, Step, uniform
from namo_core.values.actions import Haul, ManipulationAction
from namo_core.values.geometry import Path, Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import HAUL, Grasp
from namo_core.values.grid import FREE, OCCUPIED, Cell, Cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot

_NEAR_IN_R, _FAR_IN_R = (0.25, 0.5, 0.5, 1.0), (1.0, 1.5, 3.0)
"""The cost bounds of a random haul, in multiples of `r`. A search takes time with the square of its bound."""
_SWEEP_SPACING_M = 0.2


class HaulSkill(Skill):
    """The robot hitches the object at a grasp point. The two then move along the floor as one rigid body."""

    name = HAUL
    action_type: ClassVar[Type[ManipulationAction]] = Haul
    record_type = "haul"
    controller = Controller.TRACK
    cost_weight = 6
    on_floor = True
    crosses_unknown = True
    slow_to_sample = True

    def start_poses(self, item: MapObject, robot: Robot) -> Dict[Grasp, Point]:
        return {Grasp(self.name, index): point for index, point in enumerate(item.grasp_points)}

    def start_is_free(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell, optimistic: bool = False
    ) -> bool:
        """Test that no wall stands between the robot and the object."""
        cells = Route(costmap.grid, _line_to_object(costmap, item, cell)).cells
        values = costmap.snapshot.occupancy[tuple(cells.clip(0, np.array(costmap.grid.shape) - 1).T)]
        return not (values == OCCUPIED if optimistic else values != FREE).any()

    def blocking_objects(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell
    ) -> List[MapObject]:
        start, end = _line_to_object(costmap, item, cell)
        return [other for other in objects_on(costmap.objects, (start, end, end)) if other.id != item.id]

    def final_position(
        self, move: MoveContext, placed: MapObject, grasp: Grasp, track: PosePath
    ) -> Optional[Point]:
        """Check a `track` that an earlier search has found. It must still take the object to `placed`."""
        if len(track) < 2:
            return None
        grid, hitch = move.costmap.grid, Hitch.at(move.item, track[0].point)
        end, start_cell = hitch.load_at(track[-1]).pose, grid.cell(track[0])
        turn = abs(wrap_angle(end.yaw - placed.pose.yaw))
        miss = math.dist(end.point, placed.pose.point) + hitch.load_radius * turn
        if (
            miss > grid.resolution / 2
            or not grid.contains(start_cell)
            or not move.before.reachable[start_cell]
        ):
            return None
        reach = max(math.dist(track[0].point, pose.point) for pose in track)
        if not HaulLattice(move.costmap, hitch, reach).allows(track):
            return None
        return free_point_beside(move.costmap, placed, track[-1])

    def search(self, move: MoveContext, grasp: Grasp, bound: float, lattice: Lattice = COARSE) -> SearchTree:
        """Return the tracks from a grasp that cost at most `bound` metres. The result is cached."""
        key = (move.item.id, grasp, bound, lattice)
        if key not in move.cache:
            start = base_point(move.costmap.grid, move.item.grasp_points[grasp.index], move.grasps[grasp])
            move.cache[key] = HaulLattice(move.costmap, Hitch.at(move.item, start), bound).explore(
                bound, lattice
            )
        tree: SearchTree = move.cache[key]
        return tree

    def step_to_node(self, move: MoveContext, grasp: Grasp, tree: SearchTree, node: int) -> Optional[Step]:
        """Return the step to a node of a `search`, if the object may stay there and the robot can let go."""
        track = tree.to(node)
        placed = tree.lattice.hitch.load_at(track[-1])
        if node == 0 or not self.placement_is_valid(move, placed):
            return None
        end = free_point_beside(move.costmap, placed, track[-1])
        return None if end is None else Step(placed, grasp, move.grasps[grasp], end, track)

    def sample(self, move: MoveContext, sampling: Sampling, rng: Random) -> Iterator[Step]:
        """Draw a grasp, and then one of the poses that a haul can reach from it."""
        grasp = uniform(list(move.grasps), rng)
        bound = sampling.r * uniform(_NEAR_IN_R if rng.random() < sampling.p_loc else _FAR_IN_R, rng)
        tree = self.search(move, grasp, bound)
        step = self.step_to_node(move, grasp, tree, int(rng.random() * len(tree.costs)))
        if step is not None:
            yield step

    def make_action(self, move: MoveContext, step: Step, router: Router, start: Path) -> ManipulationAction:
        return self.action_type.along(move.item.id, step.grasp.index, step.item.pose, step.track)

    def unseen_floor(self, costmap: Costmap, item: MapObject, grasp: Grasp, settings: Settings) -> Cells:
        """Return the unknown cells beyond the object, within its own length of it."""
        poses = self.poses_into_unknown(costmap, item, grasp, 2 * item.kind.extent)
        covered = rasterize_all(costmap.grid, (item.at(pose).footprint for pose in poses))
        return np.argwhere(covered & ~costmap.known)

    def poses_into_unknown(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, metres: float
    ) -> List[Pose]:
        """Return the poses that the object passes while the robot drives straight ahead with it."""
        ahead = Pose(*item.pose.point, bearing(item.grasp_points[grasp.index], item.pose))
        distances = np.linspace(0, metres, math.ceil(2 * metres / costmap.robot.radius) + 1).tolist()
        return [Pose(*ahead.to_world((distance, 0)), item.pose.yaw) for distance in distances]

    def swept_area(self, item: MapObject, action: ManipulationAction) -> shapely.Geometry:
        return Hitch.at(item, action.path[0]).swept_area(action.track, _SWEEP_SPACING_M)

    def execute(self, executor: SkillExecutor, item: MapObject, action: ManipulationAction) -> None:
        monitor = HaulMonitor(executor, Hitch.at(item, action.path[0]), action.track)
        if monitor.is_clear():
            load = executor.grasp(item, action.skill_grasp)
            executor.manipulate(item, action, monitor.is_clear)
            executor.release_in_place(load)

    def load_on_floor(self, load: Load, robot: Pose, grasped_from: Optional[Point] = None) -> MapObject:
        return Hitch.at(load.item, grasped_from or load.item.grasp_points[load.grasp.index]).load_at(robot)

    def as_executed(self, execution: Execution) -> Optional[ManipulationAction]:
        if len(execution.track) < 2:
            return None
        return self.action_type.along(execution.item.id, execution.grasp.index, execution.to, execution.track)

    def validate(self, world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
        validate_haul(world, item, action)


def _line_to_object(costmap: Costmap, item: MapObject, cell: Cell) -> Path:
    """Return the line from a base cell to a point that is one cell short of the object."""
    point = costmap.grid.center(cell)
    nearest = shapely.shortest_line(shapely.Point(point), shapely.Polygon(item.footprint)).coords[1]
    length = max(math.dist(point, nearest) - costmap.grid.resolution, 1e-6)
    return point, Pose(*point, bearing(point, nearest)).to_world((length, 0))
