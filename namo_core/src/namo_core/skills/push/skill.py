"""The skill `push`."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Dict, Iterator, List, Optional

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router
from namo_core.errors import ManipulationBlocked
from namo_core.skills.base import Controller, Skill
from namo_core.skills.execution import Execution, SkillExecutor
from namo_core.skills.ground_truth import GroundTruth
from namo_core.skills.planning import MoveContext, Sampling, Step, uniform
from namo_core.skills.push.contact import travel_to_contact
from namo_core.skills.push.lanes import (
    LONGEST_PUSH,
    SHORTEST_PUSH,
    Lane,
    free_push_length,
    lane_of,
    point_after_push,
    sides_within_reach,
    slid_over,
    travel_to_objects,
    travel_to_unknown,
    travel_to_walls,
    unknown_ahead,
)
from namo_core.skills.push.monitor import PushMonitor
from namo_core.skills.push.validation import validate_push
from namo_core.values.actions import RUN_UP, ManipulationAction, Push
from namo_core.values.geometry import Path, Point, Pose, PosePath
from namo_core.values.grasp import PUSH, Grasp
from namo_core.values.grid import Cell, Cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

_USUAL_PUSH_IN_RADII = 5
"""The robot looks at so much of a lane before it plans, in robot radii."""
_LEAST_MOVEMENT_M = 0.005
"""An object that has moved less has stayed where it was."""


class PushSkill(Skill):
    """One straight drive through the object's centroid, square to a side. A grasp's index names the side."""

    name = PUSH
    action_type = Push
    record_type = "push"
    controller = Controller.PUSH
    cost_weight = 6
    holds_load = False
    on_floor = True
    reversible = False
    needs_view = True
    crosses_unknown = True
    aligns_itself = True
    missing_start = "side to push"
    blocked_start = "there is no room to push it into"

    def start_poses(self, item: MapObject, robot: Robot) -> Dict[Grasp, Point]:
        return {
            Grasp(self.name, index): item.pose.to_world(side.to_world((-robot.bumper - RUN_UP, 0)))
            for index, side in sides_within_reach(item.kind.outline, robot).items()
        }

    def pose_at(self, item: MapObject, grasp: Grasp, point: Point) -> Pose:
        return Pose(*point, lane_of(item, grasp.index).frame.yaw)

    def start_is_free(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell, optimistic: bool = False
    ) -> bool:
        """Test whether the object has room for the shortest push."""
        lane = lane_of(item, grasp.index)
        seen = SHORTEST_PUSH if optimistic else travel_to_unknown(costmap, lane, SHORTEST_PUSH)
        return travel_to_walls(costmap, lane, seen) >= SHORTEST_PUSH

    def blocking_objects(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, cell: Cell
    ) -> List[MapObject]:
        return [other for _, other in travel_to_objects(costmap, lane_of(item, grasp.index), SHORTEST_PUSH)]

    def project_placement(self, item: MapObject, grasp: Grasp, to: Pose) -> Pose:
        lane = lane_of(item, grasp.index)
        return lane.pose_after(lane.along(to))

    def final_position(
        self, move: MoveContext, placed: MapObject, grasp: Grasp, track: PosePath
    ) -> Optional[Point]:
        lane = lane_of(move.item, grasp.index)
        metres = lane.along(placed.pose)
        if metres < SHORTEST_PUSH - 1e-5 or free_push_length(move.costmap, lane, metres) < metres - 1e-5:
            return None
        return point_after_push(move.costmap, placed, grasp.index)

    def sample(self, move: MoveContext, sampling: Sampling, rng: Random) -> Iterator[Step]:
        """Draw a side, and then a length along its lane."""
        grasp = uniform(list(move.grasps), rng)
        lane = lane_of(move.item, grasp.index)
        limit = sampling.r if rng.random() < sampling.p_loc else LONGEST_PUSH
        longest = free_push_length(move.costmap, lane, limit)
        metres = SHORTEST_PUSH + rng.random() * (longest - SHORTEST_PUSH)
        step = self.step_to(move, lane.pose_after(round(metres, 4)), grasp)
        if step is not None:
            yield step

    def make_action(self, move: MoveContext, step: Step, router: Router, start: Path) -> ManipulationAction:
        robot, side = move.costmap.robot, step.grasp.index
        against = lane_of(step.item, side).behind(robot.bumper - robot.margin)
        path = (self.start_poses(move.item, robot)[step.grasp], against)
        return self.action_type(move.item.id, side, step.item.pose, path)

    def unseen_floor(self, costmap: Costmap, item: MapObject, grasp: Grasp, settings: Settings) -> Cells:
        """Return the unknown cells of the lane, except those right behind the object, which no viewpoint shows."""
        lane, hidden_m = lane_of(item, grasp.index), settings.max_unseen_push
        metres = travel_to_walls(costmap, lane, _USUAL_PUSH_IN_RADII * costmap.robot.radius)
        if metres <= hidden_m:
            return super().unseen_floor(costmap, item, grasp, settings)
        further_on = lane_of(item.at(lane.pose_after(hidden_m)), lane.side)
        return unknown_ahead(costmap, further_on, metres - hidden_m)

    def poses_into_unknown(
        self, costmap: Costmap, item: MapObject, grasp: Grasp, metres: float
    ) -> List[Pose]:
        lane, spacing = lane_of(item, grasp.index), costmap.robot.radius / 2
        distances = np.arange(0, travel_to_walls(costmap, lane, metres) + spacing, spacing)
        return [lane.pose_after(distance) for distance in distances.tolist()]

    def swept_area(self, item: MapObject, action: ManipulationAction) -> shapely.Geometry:
        return slid_over(item, action.to)

    def execute(self, executor: SkillExecutor, item: MapObject, action: ManipulationAction) -> None:
        lane = lane_of(item, action.grasp)
        monitor = PushMonitor(executor, lane, action.to)
        if not monitor.is_clear():
            raise ManipulationBlocked(f"the floor ahead of {item.id} is not free")
        if monitor.longest_m > lane.along(action.to):
            action = _lengthened(action, lane, monitor.longest_m)
        executor.manipulate(item, action, monitor.is_clear)

    def as_executed(self, execution: Execution) -> Optional[ManipulationAction]:
        item, side, radius = execution.item, execution.grasp.index, execution.robot.radius
        lane = lane_of(item, side)
        if lane.along(execution.to) <= _LEAST_MOVEMENT_M:
            return None
        if execution.robot.footprint:
            return self.action_type.along(item.id, side, execution.to, _track_of_push(execution, lane))
        path = (lane.behind(radius + RUN_UP), lane_of(item.at(execution.to), side).behind(radius))
        return self.action_type(item.id, side, execution.to, path)

    def is_complete(self, item: MapObject, action: ManipulationAction, reached: Pose) -> bool:
        lane = lane_of(item, action.grasp)
        return lane.along(action.to) - lane.along(reached) < SHORTEST_PUSH

    def validate(self, world: GroundTruth, item: MapObject, action: ManipulationAction) -> None:
        validate_push(world, item, action)


def _track_of_push(execution: Execution, lane: Lane) -> PosePath:
    """Return the poses in which a robot with a footprint began and ended a push. It may have been beside the lane."""
    robot, aside = execution.robot, lane.frame.to_local(execution.track[-1]).y if execution.track else 0.0
    start = lane.frame.compose(Pose(-robot.bumper - RUN_UP, aside))
    ahead = travel_to_contact(robot, start, execution.item.at(execution.to), start.yaw)
    # A robot that has been carried off meanwhile would miss the object.
    return start, start.compose(Pose(ahead if math.isfinite(ahead) else RUN_UP + lane.along(execution.to), 0))


def _lengthened(action: ManipulationAction, lane: Lane, metres: float) -> ManipulationAction:
    """Return a push along the same lane that is `metres` long."""
    end = Pose(*action.path[-1], lane.frame.yaw).to_world((metres - lane.along(action.to), 0))
    return replace(action, to=lane.pose_after(metres), path=(action.path[0], end))
