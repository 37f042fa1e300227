"""Carrying out a decision to relocate: looking, planning, and driving up to the first object of the plan."""

from __future__ import annotations

import math
from typing import Optional, Sequence, Set

import numpy as np

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.actions import ManipulationAction, Relocation
from namo_core.values.cause import Cause
from namo_core.values.geometry import path_length
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Goal, Load, Snapshot, Task
from namo_decision.control.manipulation import Manipulator
from namo_decision.control.path_follower import PathFollower
from namo_decision.control.planner_client import PlannerClient
from namo_decision.control.sensing import ActiveSensing
from namo_decision.control.tracks import has_room_to_turn
from namo_decision.failures import Failure, GraspFailure, PlanFailure, TrackFailure, UnseenFailure
from namo_decision.layers.blacklist import Blacklist
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.operator.approval import ApprovalGate
from namo_decision.operator.intent import Intent
from namo_decision.recorder import RunRecorder
from namo_decision.reporting import ProgressReporter
from namo_decision.rules.decisions import Relocate, names_of
from namo_decision.viewpoints import floor_behind

_WORTH_A_LOOK_M2 = 0.2
"""The robot drives to look at the floor behind an object only where it would see so much more of it."""
_MAX_CORRECTIONS = 2
"""How often in a row the robot plans again because the object's pose was refined on the way to it."""
_MAX_SELF_ALIGNMENT_M = 0.1
"""A skill that aligns itself needs no approach that is shorter than this, or than three times the robot's margin."""


class RelocationExecutor:
    """Executes only the first relocation of a plan (line 12 of Alg. 1).

    Its methods return early when the map changes under them. The loop then decides anew.
    """

    def __init__(
        self,
        settings: Settings,
        layered_map: LayeredMap,
        blacklist: Blacklist,
        planner: PlannerClient,
        follower: PathFollower,
        sensing: ActiveSensing,
        manipulator: Manipulator,
        recorder: RunRecorder,
        reporter: ProgressReporter,
        approval: ApprovalGate,
    ) -> None:
        self._settings, self._map, self._blacklist = settings, layered_map, blacklist
        self._planner, self._follower, self._sensing = planner, follower, sensing
        self._manipulator, self._recorder, self._reporter = manipulator, recorder, reporter
        self._approval = approval
        self._approached: Set[str] = set()
        self._corrections = 0
        self._lined_up_at: Optional[str] = None
        """The id of the object at which the robot stands ready for a skill that aligns itself."""

    def relocate(self, costmap: Costmap, task: Task, decision: Relocate, goal: Goal) -> None:
        """Take the next step of a decision: stop, look at the blockers, or plan and move one object."""
        if self._follower.wait_until_stopped() or self._face_blockers(costmap, decision):
            return
        if self._recorder.relocations >= self._settings.max_relocations:
            message = f"the limit of {self._settings.max_relocations} relocations is used up"
            raise Failure(Cause.RELOCATION_LIMIT, message)
        if self._look_behind_blockers(costmap, decision):
            return
        plan = self._planner.plan_to_open(costmap, task, decision)
        self._reporter.relocating(costmap, decision, goal, plan.relocations)
        if not plan.relocations:
            reason = (
                plan.reason
                or "the planner takes the route to be open, though the robot has found no way along it"
            )
            raise PlanFailure(
                Cause.NO_PLAN_FROM_AFAR if decision.from_afar else Cause.NO_PLAN, reason, decision
            )
        self.execute(costmap, plan.relocations[0], decision)

    def put_down(self, costmap: Costmap, task: Task, load: Load) -> None:
        """Get rid of a load that the robot holds, because a relocation or an earlier run was cut short."""
        if skill_of(load.grasp).on_floor:
            self._reporter.holding(costmap, f"the robot is still hitched to {load.item.id}")
            self._manipulator.release_in_place(load)
            return
        plan = self._planner.plan_to_put_down(costmap, task)
        self._reporter.holding(costmap, f"the robot holds {load.item.id}", plan.relocations)
        if not plan.relocations:
            raise Failure(Cause.NO_PLACEMENT, plan.reason)
        action = plan.relocations[0].manipulation
        self._approval.announce(Intent(load.item, action.skill, action.to, "the robot holds it already"))
        self._manipulator.resume(costmap, load, action)

    def execute(self, costmap: Costmap, relocation: Relocation, decision: Relocate) -> None:
        """Drive up to an object, and move it if the plan still fits what the robot has seen and is approved."""
        action = relocation.manipulation
        skill = skill_of(action.skill_grasp)
        planned = costmap.snapshot.object_named(action.object_id)
        if planned is None or not self._approach(costmap, relocation, planned):
            return
        self._lined_up_at = action.object_id if skill.aligns_itself else None
        snapshot = self._map.update()
        item = snapshot.object_named(action.object_id)
        if item is None:
            return
        if self._pose_was_corrected(costmap, action, planned, item) or self._should_replan(
            costmap, snapshot, relocation
        ):
            return
        intent = Intent(item, action.skill, action.to, decision.reason_to_move(item.id))
        if not self._approval.admits(intent):
            return
        self._corrections, self._lined_up_at = 0, None
        self._manipulator.move(costmap, item, action, snapshot.pose.point, self._approval.is_approved(intent))

    def _approach(self, costmap: Costmap, relocation: Relocation, item: MapObject) -> bool:
        """Drive to the start pose of a relocation. Return False if the robot stopped early."""
        grasp, robot = relocation.manipulation.skill_grasp, costmap.robot
        skill = skill_of(grasp)
        start = skill.pose_at(item, grasp, relocation.manipulation.path[0])
        is_near = path_length(relocation.approach) < min(3 * robot.margin, _MAX_SELF_ALIGNMENT_M)
        if skill.aligns_itself and is_near and has_room_to_turn(costmap.snapshot, robot, start.yaw):
            return True
        try:
            return self._follower.drive(costmap, relocation.approach, end=start)
        except (TrackFailure, UnseenFailure) as failure:
            raise GraspFailure(Cause.NO_TRACK_TO_OBJECT, failure.message, 1, item, grasp) from failure

    def _face_blockers(self, costmap: Costmap, decision: Relocate) -> bool:
        """Turn the camera to the blockers, unless the skill will do that itself. Return whether the robot turned."""
        if decision.look_at is None or any(item.id == self._lined_up_at for item in decision.blockers):
            return False
        return self._sensing.face(costmap, decision.look_at)

    def look_behind(self, costmap: Costmap, objects: Sequence[MapObject]) -> bool:
        """Go to see the hidden floor over which some objects may be moved. Return whether the robot went."""
        unseen = floor_behind(costmap, objects, self._blacklist.failed_grasps, self._settings)
        why = f"over which {names_of(objects)} may be moved"
        return self._sensing.go_to_viewpoint(costmap, unseen, why, _WORTH_A_LOOK_M2)

    def _look_behind_blockers(self, costmap: Costmap, decision: Relocate) -> bool:
        """Look behind the blockers that need the floor there, whichever skill moves them."""
        blockers = [
            item
            for item in decision.blockers
            if item.id != self._lined_up_at
            and all(skill.needs_view for skill in skills_for(item, costmap.robot))
        ]
        return self.look_behind(costmap, blockers)

    def _pose_was_corrected(
        self, costmap: Costmap, action: ManipulationAction, planned: MapObject, item: MapObject
    ) -> bool:
        """Return whether the start pose has shifted so far since the plan was made that the robot must plan again."""
        grasp, robot = action.skill_grasp, costmap.robot
        shift = math.dist(*(skill_of(grasp).start_poses(each, robot)[grasp] for each in (planned, item)))
        if self._corrections < _MAX_CORRECTIONS:
            tolerance = max(costmap.grid.resolution, robot.margin)
        else:
            tolerance = robot.radius / 2
        if shift <= tolerance:
            return False
        self._corrections += 1
        return True

    def _should_replan(self, planned_on: Costmap, snapshot: Snapshot, relocation: Relocation) -> bool:
        """Return whether the approach has shown new floor, on which there may be a better plan.

        That counts once for each object, so that a noisy map cannot send the robot to and fro. It always counts for a
        relocation that cannot be undone.
        """
        action = relocation.manipulation
        is_first_look = self._settings.uses("look-first") and action.object_id not in self._approached
        self._approached.add(action.object_id)
        return (
            (is_first_look or not skill_of(action.skill_grasp).reversible)
            and path_length(relocation.approach) > planned_on.robot.radius
            and bool(np.count_nonzero(snapshot.occupancy != UNKNOWN) > np.count_nonzero(planned_on.known))
        )
