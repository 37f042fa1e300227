"""Asking the planner, and carrying out the first relocation of its plan."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random
from typing import Optional, Tuple

from namo_core.actions import Carry, Plan, PlanRequest, Relocation
from namo_core.errors import StepFailed
from namo_core.free_space import FreeSpace
from namo_core.geometry import Path
from namo_core.manipulation import fits
from namo_core.objects import MapObject
from namo_core.ports import Ports
from namo_core.snapshot import Load, Snapshot, Task
from namo_decision.doubts import Doubts
from namo_decision.logbook import Logbook
from namo_decision.pilot import Pilot

_CORRECTIONS = 2
"""How often in a row the robot plans again because the object's pose was refined on the way to it."""


class Mover:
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
        shift = math.dist(planned.grasp_points[carry.grasp], item.grasp_points[carry.grasp])
        slight = max(space.grid.resolution, space.robot.margin)
        noise = slight if self._corrections < _CORRECTIONS else space.robot.radius / 2
        if shift > noise:
            self._corrections += 1
            return
        self._corrections = 0
        try:
            with self._log.clock.set(running=False):
                self._ports.executor.grasp(item, carry.grasp)
        except StepFailed as failure:
            self._doubts.grasp_failed(item, carry.grasp, str(failure))
            raise
        load = Load(item, carry.grasp)
        self._log.lifted(load, snapshot.pose.point)
        self.put_down(space, load, carry)

    def put_down(self, space: FreeSpace, load: Load, carry: Carry) -> None:
        if not self._pilot.drive(space, carry.path):
            return
        snapshot = self._ports.maps.snapshot()
        # Half of the margin may have gone to the map's own noise since the place was chosen.
        robot = replace(space.robot, margin=space.robot.margin / 2)
        if snapshot.load is None or not fits(FreeSpace(snapshot, robot, space), load.item.at(carry.to)):
            return
        try:
            with self._log.clock.set(running=False):
                self._log.placed(self._ports.executor.release(load, carry.to))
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
