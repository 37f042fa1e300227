"""Asking the planner, and carrying out the first relocation of its plan."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Optional, Tuple

from namo_core.errors import StepFailed
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.manipulation import starts_of, way_of
from namo_core.values.actions import Carry, Plan, PlanRequest, Relocation
from namo_core.values.geometry import Path, Point, Pose
from namo_core.values.objects import MapObject
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Load, Snapshot, Task
from namo_decision.doubts import Doubts
from namo_decision.logbook import Logbook
from namo_decision.pilot import Pilot

_CORRECTIONS = 2
"""How often in a row the robot plans again because the object's pose was refined on the way to it."""


class Mover:
    """It is the `Crew` of the object's way."""

    _planned_on: FreeSpace
    _at: Point

    def __init__(
        self, task: Task, ports: Ports, seed: int, pilot: Pilot, doubts: Doubts, log: Logbook
    ) -> None:
        self._task, self._ports, self._pilot, self._doubts, self._log = task, ports, pilot, doubts, log
        self._rng = Random(seed)
        self._suffix: Tuple[Carry, ...] = ()
        self._clearing_path: Path = ()
        self._corrections = 0
        self.failures = 0
        """Releases that have failed since the last that did not."""

    def plan(self, space: FreeSpace, clearing_path: Path = (), open_m: Optional[float] = None) -> Plan:
        """Without a clearing path, the last one is meant: the load is to be put down clear of it."""
        self._clearing_path = clearing_path or self._clearing_path
        seed, avoid = int(self._rng.random() * 2**31), tuple(sorted(self._doubts.failed_grasps))
        task = replace(self._task, robot=space.robot)
        request = PlanRequest(space.snapshot, task, seed, self._clearing_path, open_m, self._suffix, avoid)
        plan = self._ports.planner.plan(request)
        self._log.usage = self._log.usage.plus(plan.usage)
        self._suffix = tuple(relocation.carry for relocation in plan.relocations)
        return plan

    def relocate(self, space: FreeSpace, relocation: Relocation) -> None:
        """Line 12 of Alg. 1. It returns early when the map changes under it; the loop then decides anew."""
        carry = relocation.carry
        if not self._pilot.drive(space, relocation.approach):
            return
        snapshot = self._ports.maps.snapshot()
        planned, item = _find(space.snapshot, carry.object_id), _find(snapshot, carry.object_id)
        if planned is None or item is None:
            return
        shift = math.dist(starts_of(planned)[carry.grasp], starts_of(item)[carry.grasp])
        slight = max(space.grid.resolution, space.robot.margin)
        noise = slight if self._corrections < _CORRECTIONS else space.robot.radius / 2
        if shift > noise:
            self._corrections += 1
            return
        self._corrections, self._planned_on, self._at = 0, space, snapshot.pose.point
        way_of(item).carry_out(self, item, carry)

    def finish(self, space: FreeSpace, load: Load, carry: Carry) -> None:
        self._planned_on = space
        way_of(load.item).finish(self, load, carry)

    def look(self) -> FreeSpace:
        """Half of the margin may have gone to the map's own noise since the plan was made."""
        robot = self._planned_on.robot
        return FreeSpace(
            self._ports.maps.snapshot(), replace(robot, margin=robot.margin / 2), self._planned_on
        )

    def drive(self, path: Path) -> bool:
        return self._pilot.drive(self._planned_on, path)

    def grasp(self, item: MapObject, grasp: int) -> Load:
        try:
            with self._log.clock.set(running=False):
                self._ports.executor.grasp(item, grasp)
        except StepFailed as failure:
            self._doubts.grasp_failed(item, grasp, str(failure))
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
