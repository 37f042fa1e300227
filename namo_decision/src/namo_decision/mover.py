"""Asking the planner, and carrying out the first relocation of its plan."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Callable, Optional, Set, Tuple

import numpy as np
import shapely

from namo_core.configuration.settings import Settings
from namo_core.errors import StepFailed, Stuck
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import LIFTING, way_of
from namo_core.floor.pushing import SHORTEST, slid_over
from namo_core.floor.sides import lane_of
from namo_core.floor.tracks import Hitch
from namo_core.values.actions import (
    FIRST_HITCH,
    RUN_UP,
    Carry,
    Haul,
    Plan,
    PlanRequest,
    Push,
    Relocation,
    Shift,
)
from namo_core.values.geometry import Path, Point, Pose, Track, path_length
from namo_core.values.grid import UNKNOWN
from namo_core.values.objects import MapObject
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Load, Snapshot, Task
from namo_decision.doubts import Doubts
from namo_decision.logbook import Logbook
from namo_decision.pilot import Pilot
from namo_decision.stuck import StuckObjects

_CORRECTIONS = 2
"""How often in a row the robot plans again because the object's pose was refined on the way to it."""
_HEADWAY_M = 0.005
_HAUL_GRAIN = 0.2
_LINE_UP_M = 0.1


class Mover:
    """It is the `Crew` of the object's way."""

    planned_on: FreeSpace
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
        self._looks_first = settings.uses("look-first")
        self._seen_from_near: Set[str] = set()
        self._pushed: Set[str] = set()
        self._suffix: Tuple[Shift, ...] = ()
        self._clearing_path: Path = ()
        self._corrections = 0
        self.ready_to_push = ""
        """The object that the robot has driven up to for a push, which has not yet begun."""
        self.failures = 0
        """Releases that have failed since the last that did not."""

    def plan(self, space: FreeSpace, clearing_path: Path = (), open_m: Optional[float] = None) -> Plan:
        """Without a clearing path, the last one is meant: the load is to be put down clear of it."""
        self._clearing_path, self.planned_on = clearing_path or self._clearing_path, space
        seed, avoid = int(self._rng.random() * 2**31), tuple(sorted(self._doubts.failed_grasps))
        task = replace(self.task, robot=space.robot)
        request = PlanRequest(
            space.snapshot, task, seed, self._clearing_path, open_m, self._suffix, avoid, space=space
        )
        plan = self._ports.planner.plan(request)
        self._log.usage = self._log.usage.plus(plan.usage)
        self._suffix = tuple(relocation.carry for relocation in plan.relocations)
        return plan

    def relocate(self, space: FreeSpace, relocation: Relocation) -> None:
        """Line 12 of Alg. 1. It returns early when the map changes under it; the loop then decides anew."""
        carry = relocation.carry
        # A push lines itself up, so it needs no drive that is shorter than the error of the robot's pose.
        near_enough = min(3 * space.robot.margin, _LINE_UP_M)
        is_there = isinstance(carry, Push) and path_length(relocation.approach) < near_enough
        if not (is_there or self._pilot.drive(space, relocation.approach)):
            return
        self.ready_to_push = carry.object_id if isinstance(carry, Push) else ""
        snapshot = self._pilot.courtesy.calm()
        planned, item = _find(space.snapshot, carry.object_id), _find(snapshot, carry.object_id)
        if planned is None or item is None:
            return
        way = way_of(carry.grasp)
        shift = math.dist(*(way.starts(each, space.robot)[carry.grasp] for each in (planned, item)))
        slight = max(space.grid.resolution, space.robot.margin)
        noise = slight if self._corrections < _CORRECTIONS else space.robot.radius / 2
        if shift > noise:
            self._corrections += 1
            return
        if self._thinks_again(space, snapshot, relocation):
            return
        self._corrections, self.planned_on, self._at, self.ready_to_push = 0, space, snapshot.pose.point, ""
        self._placed = item.at(carry.to)
        if self._pilot.courtesy.clear(_floor_needed(item, carry)):
            way.carry_out(self, item, carry)

    def _thinks_again(self, planned_on: FreeSpace, snapshot: Snapshot, relocation: Relocation) -> bool:
        """The way to an object may have shown a better one. That counts once for each object, so that a noisy map
        cannot send the robot to and fro; and always for a push, which cannot be undone."""
        carry = relocation.carry
        is_first_look = self._looks_first and carry.object_id not in self._seen_from_near
        self._seen_from_near.add(carry.object_id)
        return (
            (is_first_look or isinstance(carry, Push))
            and path_length(relocation.approach) > planned_on.robot.radius
            and bool(np.count_nonzero(snapshot.occupancy != UNKNOWN) > np.count_nonzero(planned_on.known))
        )

    def finish(self, space: FreeSpace, load: Load, carry: Shift) -> None:
        self.planned_on, self._placed = space, load.item.at(carry.to)
        assert isinstance(carry, Carry)
        LIFTING.finish(self, load, carry)

    def look(self) -> FreeSpace:
        """Half of the margin may have gone to the map's own noise since the plan was made."""
        robot = self.planned_on.robot
        return FreeSpace(
            self._pilot.courtesy.look(), replace(robot, margin=robot.margin / 2), self.planned_on
        )

    def drive(self, path: Path) -> bool:
        """With the load, which is not put down while someone is in its place."""
        place = shapely.Polygon(self._placed.footprint)
        return self._pilot.drive(self.planned_on, path) and self._pilot.courtesy.clear(place)

    def grasp(self, item: MapObject, grasp: int) -> Load:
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

    def push(self, item: MapObject, action: Push, is_clear: Callable[[], bool]) -> None:
        log, places = self._log, [item.pose]

        def look_ahead() -> bool:
            with log.clock.set(running=True):
                seen = _find(self._ports.maps.snapshot(), item.id)
                log.push = self._as_done(item, action, seen.pose) if seen else log.push
                return is_clear() and not self._is_anyone_near(item.id)

        if not is_clear():
            self._suffix = ()
            self._doubts.grasp_failed(item, action.grasp, f"the floor ahead of {item.id} is not free")
            return
        try:
            with log.clock.set(running=False):
                self._ports.executor.push(item, action, look_ahead, places.append)
        except StepFailed as failure:
            self._note_failure(item, action.grasp, failure)
            raise
        finally:
            log.push = None
            has_moved = self._log_push(item, action, places[-1])
        if not has_moved and not self._is_anyone_near(item.id):
            self._doubts.grasp_failed(item, action.grasp, f"the push of {item.id} had to stop at once")

    def haul(self, load: Load, track: Track, is_clear: Callable[[], bool]) -> None:
        log = self._log

        def look_ahead() -> bool:
            with log.clock.set(running=True):
                return is_clear() and not self._is_anyone_near(load.item.id)

        try:
            with log.clock.set(running=False):
                self._ports.executor.haul(track, look_ahead, log.hauled)
        except StepFailed as failure:
            self._doubts.grasp_failed(load.item, load.grasp, str(failure))
            raise
        finally:
            self._ports.executor.take_trail()
        if len(log.track) < 2 and not self._is_anyone_near(load.item.id):
            self._doubts.grasp_failed(
                load.item, load.grasp, f"the haul of {load.item.id} had to stop at once"
            )
        self.let_go(load)

    def let_go(self, load: Load) -> None:
        """Of a hauled load, wherever the robot is."""
        robot, track = self._ports.maps.snapshot().pose, self._log.track
        hitch = Hitch.at(
            load.item, track[0].point if track else load.item.grasp_points[load.grasp - FIRST_HITCH]
        )
        self.release(load, hitch.load_at(robot).pose)

    def _is_anyone_near(self, object_id: str) -> bool:
        """Whether someone walks within touching distance of the robot, or of the object that it moves."""
        courtesy = self._pilot.courtesy
        snapshot = courtesy.look()
        if not len(courtesy.passers.points):
            return False
        item, load = _find(snapshot, object_id), snapshot.load
        if load is not None:
            item = Hitch.at(load.item, load.item.grasp_points[load.grasp - FIRST_HITCH]).load_at(
                snapshot.pose
            )
        robot = shapely.Point(snapshot.pose.point).buffer(self.task.robot.radius)
        return courtesy.is_beside(robot.union(shapely.Polygon(item.footprint)) if item else robot)

    def _as_done(self, item: MapObject, action: Push, to: Pose) -> Optional[Push]:
        """A push that has taken the object to a pose; None if it has stayed where it was."""
        lane, radius = lane_of(item, action.grasp), self.task.robot.radius
        path = (lane.behind(radius + RUN_UP), lane_of(item.at(to), action.grasp).behind(radius))
        return replace(action, to=to, path=path) if lane.along(to) > _HEADWAY_M else None

    def _log_push(self, item: MapObject, action: Push, to: Pose) -> bool:
        """False if the object has stayed where it was."""
        lane, done = lane_of(item, action.grasp), self._as_done(item, action, to)
        if done:
            self._log.pushed(done)
            self._pushed.add(item.id)
            self._doubts.moved(item, action.grasp)
            self._pilot.forget_views()
            if lane.along(action.to) - lane.along(to) < SHORTEST:
                self._suffix = self._suffix[1:]
        self._log.drove(self._ports.executor.take_trail()[-1:])
        return done is not None

    def _note_failure(self, item: MapObject, grasp: int, failure: StepFailed) -> None:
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


def _floor_needed(item: MapObject, action: Shift) -> shapely.Geometry:
    """What must be free of people before the robot takes hold of an object."""
    if isinstance(action, Push):
        return slid_over(item, action.to)
    if isinstance(action, Haul):
        hitch = Hitch.at(item, action.path[0])
        return shapely.union_all(hitch.shapes(hitch.passing(action.track, _HAUL_GRAIN)))
    return shapely.Polygon(item.footprint)


def _find(snapshot: Snapshot, object_id: str) -> Optional[MapObject]:
    return next((item for item in snapshot.objects if item.id == object_id), None)
