"""Driving through move_base."""

from __future__ import annotations

import math
from typing import Callable

import numpy as np
import rospy
from move_base_msgs.msg import MoveBaseAction, MoveBaseGoal

from namo_core.configuration.config import Config
from namo_core.errors import BaseBlocked, ExternallyCancelled, StepFailed
from namo_core.values.extent import upright
from namo_core.values.geometry import Path, Pose, rest_of, wrap_angle
from namo_core.values.grid import OCCUPIED, Grid, Occupancy
from namo_core.values.snapshot import Snapshot
from namo_execution.driving import handover_at, route_map, waypoints
from namo_ros import convert
from namo_ros.arrays import FastGrid
from namo_ros.client import Client
from namo_ros.clock import Deadline, Pulse
from namo_ros.frames import Frames

Check = Callable[[], None]

_PROGRESS_M = 0.05
_PROGRESS_RAD = 0.2


class Driver:
    """`check` is called all the time while the base moves. It may raise."""

    def __init__(self, config: Config, pulse: Pulse, frames: Frames) -> None:
        self._config, self._pulse, self._frames = config, pulse, frames
        self.move_base = Client(config.topics.move_base, MoveBaseAction, pulse, config.timeouts)
        self._maps = rospy.Publisher("namo/route_map", FastGrid, queue_size=1, latch=True)
        grid = upright(config.grid)
        self._publish(grid, np.full(grid.shape, OCCUPIED, np.int8))  # move_base waits for a first map.

    def show(self, snapshot: Snapshot, path: Path = ()) -> None:
        self._publish(*route_map(snapshot, path, self._config.robot.radius, self._config.drive.corridor))

    def drive(self, snapshot: Snapshot, path: Path, check: Check) -> None:
        """However it ends, move_base keeps its goal until `stop`, or the next drive."""
        self._prepare(snapshot, path, check)
        start = snapshot.pose
        if self.move_base.is_running:
            start = self._frames.robot()[0]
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
        self.move_base.stop()

    def _prepare(self, snapshot: Snapshot, path: Path, check: Check) -> None:
        self.move_base.connect(check)
        self.show(snapshot, path)
        settled = Deadline(self._config.drive.settle)  # The costmaps take a map in at their next update.
        while not settled.passed():
            check()
            self._pulse.wait()

    def _go(self, goal: Pose, handover: float, check: Check) -> None:
        """Returns when move_base has arrived, or, with the base still moving, within `handover` of the goal."""
        if handover and math.dist(self._frames.robot()[0].point, goal.point) < handover:
            return
        check()
        self.move_base.send(MoveBaseGoal(convert.stamped_msg(goal, self._config.frames.map)))
        limit = self._config.timeouts.progress
        stuck, nearest, least_turn = Deadline(limit), math.inf, math.inf
        while True:
            reply = self.move_base.reply()
            if reply and reply.succeeded:
                return
            if reply and reply.withdrawn:
                raise ExternallyCancelled.on(self.move_base.name)
            if reply and reply.interrupted:
                raise StepFailed(f"lost the base: {reply.text}")
            if reply:
                raise BaseBlocked(f"move_base failed: {reply.text or 'it gave no cause'}")
            check()
            pose = self._frames.robot()[0]
            distance, turn = math.dist(pose.point, goal.point), abs(wrap_angle(goal.yaw - pose.yaw))
            if distance < handover:
                return
            # Only getting nearer counts: a base that swings to and fro is stuck too.
            if distance < nearest - _PROGRESS_M or turn < least_turn - _PROGRESS_RAD:
                least_turn = turn
                nearest = min(nearest, distance)
                stuck.renew()
            if stuck.passed():
                raise BaseBlocked(f"move_base made no progress for {limit:g} s")
            self._pulse.wait()

    def _publish(self, grid: Grid, cells: Occupancy) -> None:
        self._maps.publish(convert.occupancy_msg(grid, cells, self._config.frames.map, rospy.Time.now()))
