"""The skill `lift`, which is the paper's."""

from __future__ import annotations

import math
from random import Random
from typing import Dict, Iterator, List, Optional

from namo_core.costmap.base_cells import base_point, drive_to, objects_on, standing_cell
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.errors import InvalidRun
from namo_core.skills.base import Controller, Skill
from namo_core.skills.execution import SkillExecutor
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.lift.corridor import approach_corridor
from namo_core.skills.lift.placements import can_put_down, floor_is_clear, sample_placement
from namo_core.skills.planning import MoveContext, Sampling, Step
from namo_core.values.actions import Carry, ManipulationAction
from namo_core.values.geometry import Path, Point, PosePath
from namo_core.values.grasp import LIFT, Grasp
from namo_core.values.grid import Cell
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Robot


class LiftSkill(Skill):
    """The robot reaches for the object over a clear corridor. The stowed load adds nothing to its footprint."""

    name = LIFT
    action_type = Carry
    record_type = "carry"
    controller = Controller.DRIVE

    def start_poses(self, item: MapObject, robot: Robot) -> Dict[Grasp, Point]:
        return {Grasp(self.name, index): point for index, point in enumerate(item.grasp_points)}

    def start_is_free(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell, optimistic: bool = False
    ) -> bool:
        """Test the whole corridor, since a thin wall fits between the robot and the object."""
        corridor = approach_corridor(costmap.grid, costmap.robot, item, cell)
        return corridor is None or floor_is_clear(costmap, corridor.cells, optimistic)

    def blocking_objects(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell
    ) -> List[MapObject]:
        corridor = approach_corridor(costmap.grid, costmap.robot, item, cell)
        if corridor is None:
            return []
        return [other for other in objects_on(costmap.objects, corridor.outline) if other.id != item.id]

    def placement_is_valid(self, move: MoveContext, placed: MapObject) -> bool:
        return can_put_down(move.costmap, placed, move.keep_clear)

    def final_position(
        self, move: MoveContext, placed: MapObject, grasp: Grasp, track: PosePath
    ) -> Optional[Point]:
        """Return the same grasp point at the new place, if the robot can get there: conditions (i) and (iii)."""
        costmap = move.costmap
        pose = self.pose_at(placed, grasp, placed.grasp_points[grasp.index])
        # Lifting only frees cells, so the second flood is needed only where the first does not reach.
        cell = standing_cell(costmap, pose, costmap.static_known_free, placed)
        if cell is not None and not move.before.reachable[cell]:
            cell = standing_cell(costmap, pose, costmap.reachable, placed)
        if (
            cell is None
            or not costmap.can_back_out(pose)
            or not self.start_is_free(costmap, placed, grasp, cell)
            or self.blocking_objects(costmap, placed, grasp, cell)
        ):
            return None
        return base_point(costmap.grid, pose.point, cell)

    def sample(self, move: MoveContext, sampling: Sampling, rng: Random) -> Iterator[Step]:
        pose = sample_placement(move, sampling, rng)
        if pose is not None:
            grasps = (
                sorted(move.grasps, key=lambda _: rng.random()) if sampling.shuffle_grasps else move.grasps
            )
            yield from filter(None, (self.step_to(move, pose, grasp) for grasp in grasps))

    def make_action(self, move: MoveContext, step: Step, router: Router, start: Path) -> ManipulationAction:
        costmap = move.costmap.with_objects(
            move.costmap.objects, self.pose_at(move.item, step.grasp, start[-1])
        )
        path = start[:-1] + drive_to(router, costmap, step.release)
        return self.action_type(move.item.id, step.grasp.index, step.item.pose, path)

    def execute(self, executor: SkillExecutor, item: MapObject, action: ManipulationAction) -> None:
        self.transport(executor, executor.grasp(item, action.skill_grasp), action)

    def transport(self, executor: SkillExecutor, load: Load, action: ManipulationAction) -> None:
        if not executor.drive(action.path):
            return
        costmap = executor.current_costmap()
        if costmap.snapshot.load is not None and can_put_down(costmap, load.item.at(action.to)):
            executor.release(load, action.to)

    def validate(self, world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
        if action.grasp >= len(item.kind.grasps):
            raise InvalidRun(f"{item.id} has no grasp {action.grasp}")
        world.take(item)
        _check_reach(world, item, action.grasp, action.path[0], "grasp")
        world.drive(action.path)
        _check_reach(world, item.at(action.to), action.grasp, action.path[-1], "release")
        world.put(item.at(action.to))


def _check_reach(world: GroundTruth, item: MapObject, index: int, point: Point, verb: str) -> None:
    miss = math.dist(point, item.grasp_points[index])
    if miss > world.slack:
        raise InvalidRun(f"the robot is {miss:.3f} m from the {verb} point of {item.id}")
    obstacle = world.between(point, item)
    if obstacle:
        raise InvalidRun(f"{obstacle} stands between the robot and {item.id} at the {verb}")
