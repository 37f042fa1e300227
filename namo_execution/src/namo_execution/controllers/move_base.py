"""Driving along a route through move_base."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np

from namo_core.configuration.config import Config
from namo_core.errors import BaseBlocked, ExternallyCancelled, StepFailed
from namo_core.runtime.action_client import ActionClient, Check, GoalState, Reply
from namo_core.runtime.clock import Clock, Deadline
from namo_core.values.extent import upright
from namo_core.values.geometry import Path, Pose, rest_of
from namo_core.values.grid import OCCUPIED, Grid, Occupancy
from namo_core.values.snapshot import Snapshot
from namo_execution.controllers.progress import GoalProgressChecker
from namo_execution.controllers.waypoints import handover_at, route_map, waypoints


class MoveBaseDriver:
    """Holds move_base to a route, with a goal for each corner and a map on which only the route is free.

    The goals of `move_base` are poses in the map, and `locate` returns the robot's.
    """

    def __init__(
        self,
        config: Config,
        clock: Clock,
        move_base: ActionClient,
        locate: Callable[[], Pose],
        publish_map: Callable[[Grid, Occupancy], None],
    ) -> None:
        self._config, self._clock, self._move_base = config, clock, move_base
        self.locate, self._publish_map = locate, publish_map
        grid = upright(config.grid)
        publish_map(grid, np.full(grid.shape, OCCUPIED, np.int8))  # move_base waits for a first map.

    def publish_route_map(self, snapshot: Snapshot, path: Path = ()) -> None:
        self._publish_map(*route_map(snapshot, path, self._config.robot, self._config.drive.corridor))

    def drive(self, snapshot: Snapshot, path: Path, check: Check) -> None:
        """Drive along a path. If `check` raises, move_base keeps its goal until `stop` or the next drive."""
        self._prepare(snapshot, path, check)
        start = snapshot.pose
        if self._move_base.is_running:
            start = self.locate()
            path = rest_of(path, start.point)
        driving, radius = self._config.drive, self._config.robot.radius
        goals = waypoints(path, start, driving)
        clearance = radius - driving.tolerance / 2
        for before, corner, after in zip([start, *goals], goals, goals[1:]):
            handover = handover_at(before, corner, after, snapshot, clearance, driving.handover)
            self._go(corner, handover, check)
        self._go(goals[-1], 0, check)

    def turn(self, snapshot: Snapshot, yaw: float, check: Check) -> None:
        self._prepare(snapshot, (), check)
        self._go(snapshot.pose._replace(yaw=yaw), 0, check)

    def stop(self) -> None:
        self._move_base.stop()

    def _prepare(self, snapshot: Snapshot, path: Path, check: Check) -> None:
        self._move_base.connect(check)
        self.publish_route_map(snapshot, path)
        settled = Deadline(
            self._clock, self._config.drive.settle
        )  # Costmaps read a map at their next update.
        while not settled.passed():
            check()
            self._clock.sleep()

    def _go(self, goal: Pose, handover: float, check: Check) -> None:
        """Drive until move_base has arrived or, with the base still moving, is within `handover` metres."""
        if handover and math.dist(self.locate().point, goal.point) < handover:
            return
        check()
        self._move_base.send(goal)
        progress = GoalProgressChecker(goal, self._clock, self._config.timeouts.progress)
        while True:
            reply = self._move_base.reply()
            if reply:
                self._raise_unless_arrived(reply)
                return
            check()
            pose = self.locate()
            if math.dist(pose.point, goal.point) < handover:
                return
            progress.check(pose)
            self._clock.sleep()

    def _raise_unless_arrived(self, reply: Reply) -> None:
        if reply.state is GoalState.WITHDRAWN:
            raise ExternallyCancelled(self._move_base.name)
        if reply.state is GoalState.FAILED:
            raise BaseBlocked(f"move_base failed: {reply.text or 'it gave no cause'}")
        if reply.state is not GoalState.SUCCEEDED:
            raise StepFailed(f"lost the base: {reply.text}")
