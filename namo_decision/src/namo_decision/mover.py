"""Asking the planner, and carrying out the first relocation of its plan."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Callable, Optional, Set, Tuple

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.costmap.costmap import Costmap
from namo_core.errors import ManipulationBlocked, StepFailed, Stuck
from namo_core.skills.execution import Execution
from namo_core.skills.grasps import load_on_floor
from namo_core.skills.registry import skill_of
from namo_core.values.actions import (
    ManipulationAction,
    Plan,
    PlanRequest,
    Push,
    Relocation,
)
from namo_core.values.geometry import Path, Point, Pose, path_length
from namo_core.values.grasp import Grasp
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.ports import ManipulationMonitor, Ports
from namo_core.values.snapshot import Load, Snapshot, Task
from namo_decision.doubts import Doubts
from namo_decision.logbook import Logbook
from namo_decision.pilot import Pilot
from namo_decision.stuck import StuckObjects

_CORRECTIONS = 2
"""How often in a row the robot plans again because the object's pose was refined on the way to it."""
_LINE_UP_M = 0.1


class Mover:
    """It is the `SkillExecutor` of the object's way."""

    planned_on: Costmap
    _at: Point
    _placed: MapObject

    def __init__(
        self,
        task: Task,
        ports: Ports,
        settings: Settings,
        pilot: Pilot,
        doubts: Doubts,
        log: Logbook,
        stuck: StuckObjects,
    ) -> None:
        self.task, self._ports, self._pilot, self._doubts, self._log = task, ports, pilot, doubts, log
        self._rng, self._stuck = Random(settings.seed), stuck
        self.settings = settings
        self._looks_first = settings.uses("look-first")
        self._seen_from_near: Set[str] = set()
        self._pushed: Set[str] = set()
        self._suffix: Tuple[ManipulationAction, ...] = ()
        self._clearing_path: Path = ()
        self._corrections = 0
        self.ready_to_push = ""
        """The object that the robot has driven up to for a push, which has not yet begun."""
        self.failures = 0
        """Releases that have failed since the last that did not."""

    def plan(self, costmap: Costmap, clearing_path: Path = (), open_m: Optional[float] = None) -> Plan:
        """Without a clearing path, the last one is meant: the load is to be put down clear of it."""
        self._clearing_path, self.planned_on = clearing_path or self._clearing_path, costmap
        seed, blacklisted_grasps = int(self._rng.random() * 2**31), self._doubts.failed_grasps
        task = replace(self.task, robot=costmap.robot)
        request = PlanRequest(
            costmap.snapshot,
            task,
            seed,
            self._clearing_path,
            open_m,
            self._suffix,
            blacklisted_grasps,
            costmap=costmap,
        )
        plan = self._ports.planner.plan(request)
        self._log.usage = self._log.usage.plus(plan.usage)
        self._suffix = tuple(relocation.manipulation for relocation in plan.relocations)
        return plan

    def relocate(self, costmap: Costmap, relocation: Relocation) -> None:
        """Line 12 of Alg. 1. It returns early when the map changes under it; the loop then decides anew."""
        carry = relocation.manipulation
        # A push lines itself up, so it needs no drive that is shorter than the error of the robot's pose.
        near_enough = min(3 * costmap.robot.margin, _LINE_UP_M)
        is_there = isinstance(carry, Push) and path_length(relocation.approach) < near_enough
        if not (is_there or self._pilot.drive(costmap, relocation.approach)):
            return
        self.ready_to_push = carry.object_id if isinstance(carry, Push) else ""
        snapshot = self._pilot.courtesy.calm()
        planned, item = _find(costmap.snapshot, carry.object_id), _find(snapshot, carry.object_id)
        if planned is None or item is None:
            return
        way = skill_of(carry.skill_grasp)
        shift = math.dist(
            *(way.start_poses(each, costmap.robot)[carry.skill_grasp] for each in (planned, item))
        )
        slight = max(costmap.grid.resolution, costmap.robot.margin)
        noise = slight if self._corrections < _CORRECTIONS else costmap.robot.radius / 2
        if shift > noise:
            self._corrections += 1
            return
        if self._thinks_again(costmap, snapshot, relocation):
            return
        self._corrections, self.planned_on, self._at, self.ready_to_push = 0, costmap, snapshot.pose.point, ""
        self._placed = item.at(carry.to)
        if self._pilot.courtesy.clear(way.swept_area(item, carry)):
            try:
                way.execute(self, item, carry)
            except ManipulationBlocked as blocked:
                self._suffix = ()
                self._doubts.grasp_failed(item, carry.skill_grasp, str(blocked))

    def _thinks_again(self, planned_on: Costmap, snapshot: Snapshot, relocation: Relocation) -> bool:
        """The way to an object may have shown a better one. That counts once for each object, so that a noisy map
        cannot send the robot to and fro; and always for a push, which cannot be undone."""
        carry = relocation.manipulation
        is_first_look = self._looks_first and carry.object_id not in self._seen_from_near
        self._seen_from_near.add(carry.object_id)
        return (
            (is_first_look or isinstance(carry, Push))
            and path_length(relocation.approach) > planned_on.robot.radius
            and bool(np.count_nonzero(snapshot.occupancy != UNKNOWN) > np.count_nonzero(planned_on.known))
        )

    def finish(self, costmap: Costmap, load: Load, carry: ManipulationAction) -> None:
        self.planned_on, self._placed = costmap, load.item.at(carry.to)
        skill_of(load.grasp).transport(self, load, carry)

    def current_costmap(self) -> Costmap:
        """Half of the margin may have gone to the map's own noise since the plan was made."""
        robot = self.planned_on.robot
        return Costmap(self._pilot.courtesy.look(), replace(robot, margin=robot.margin / 2), self.planned_on)

    def drive(self, path: Path) -> bool:
        """With the load, which is not put down while someone is in its place."""
        place = shapely.Polygon(self._placed.footprint)
        return self._pilot.drive(self.planned_on, path) and self._pilot.courtesy.clear(place)

    def grasp(self, item: MapObject, grasp: Grasp) -> Load:
        try:
            with self._log.clock.set(running=False):
                self._ports.executor.grasp(item, grasp)
        except StepFailed as failure:
            self._note_failure(item, grasp, failure)
            raise
        load = Load(item, grasp)
        self._log.lifted(load, self._at)
        return load

    def release(self, load: Load, to: Pose) -> None:
        try:
            with self._log.clock.set(running=False):
                self._log.placed(self._ports.executor.release(load, to))
        except StepFailed:
            self.failures += 1
            if self.failures > 1:
                self._suffix = ()
            raise
        self.failures, self._suffix = 0, self._suffix[1:]
        self._pilot.forget_views()

    def manipulate(self, item: MapObject, action: ManipulationAction, is_clear: Callable[[], bool]) -> None:
        log, places, grasp = self._log, [item.pose], action.skill_grasp
        is_held = skill_of(grasp).holds_load

        def look_ahead() -> bool:
            with log.clock.set(running=True):
                seen = None if is_held else _find(self._ports.maps.snapshot(), item.id)
                log.push = self._as_done(item, action, seen.pose) if seen else log.push
                return is_clear() and not self._is_anyone_near(item.id)

        try:
            with log.clock.set(running=False):
                self._ports.executor.manipulate(
                    item, action, ManipulationMonitor(look_ahead, log.hauled, places.append)
                )
        except StepFailed as failure:
            self._note_failure(item, grasp, StepFailed(str(failure)) if is_held else failure)
            raise
        finally:
            log.push = None
            if is_held:
                self._ports.executor.take_trail()
            has_moved = len(log.track) > 1 if is_held else self._log_push(item, action, places[-1])
        if not has_moved and not self._is_anyone_near(item.id):
            self._doubts.grasp_failed(item, grasp, f"the {action.skill} of {item.id} had to stop at once")

    def release_in_place(self, load: Load) -> None:
        robot, track = self._ports.maps.snapshot().pose, self._log.track
        item = skill_of(load.grasp).load_on_floor(load, robot, track[0].point if track else None)
        self.release(load, (item or load.item).pose)

    def _is_anyone_near(self, object_id: str) -> bool:
        """Whether someone walks within touching distance of the robot, or of the object that it moves."""
        courtesy = self._pilot.courtesy
        snapshot = courtesy.look()
        if not len(courtesy.passers.points):
            return False
        item, load = _find(snapshot, object_id), snapshot.load
        if load is not None:
            item = load_on_floor(load, snapshot.pose)
        robot = shapely.Point(snapshot.pose.point).buffer(self.task.robot.radius)
        return courtesy.is_beside(robot.union(shapely.Polygon(item.footprint)) if item else robot)

    def _as_done(self, item: MapObject, action: ManipulationAction, to: Pose) -> Optional[ManipulationAction]:
        grasp = action.skill_grasp
        return skill_of(grasp).as_executed(Execution(item, grasp, to, self.task.robot))

    def _log_push(self, item: MapObject, action: ManipulationAction, to: Pose) -> bool:
        """False if the object has stayed where it was."""
        done = self._as_done(item, action, to)
        if done:
            self._log.pushed(done)
            self._pushed.add(item.id)
            self._doubts.moved(item, action.skill_grasp)
            self._pilot.forget_views()
            if skill_of(action.skill_grasp).is_complete(item, action, to):
                self._suffix = self._suffix[1:]
        self._log.drove(self._ports.executor.take_trail()[-1:])
        return done is not None

    def _note_failure(self, item: MapObject, grasp: Grasp, failure: StepFailed) -> None:
        """An object that has moved before is not stuck: something that the map does not show is in its way."""
        will_not_move = isinstance(failure, Stuck)
        if will_not_move and item.id not in self._pushed:
            self._stuck.add(item)
            self._doubts.last_cause = str(failure)
        else:
            self._doubts.grasp_failed(item, grasp, str(failure), for_good=will_not_move)

    def follow_gripper(self, snapshot: Snapshot) -> None:
        """Bring the log in step with a load that was dropped, or was held before this run began."""
        held = self._log.load
        if held is None and snapshot.load is not None:
            self._log.lifted(snapshot.load, snapshot.pose.point)
        elif held is not None and snapshot.load is None:
            item = _find(snapshot, held.item.id)
            if item is None:
                self._log.lost()
            else:
                self._log.placed(item.pose)


def _find(snapshot: Snapshot, object_id: str) -> Optional[MapObject]:
    return next((item for item in snapshot.objects if item.id == object_id), None)
