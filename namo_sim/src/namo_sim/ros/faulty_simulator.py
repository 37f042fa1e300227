"""The embedded simulator's node with perception errors."""

from __future__ import annotations

from typing import Optional

import numpy as np
import rospy
from namo_msgs import msg

from namo_core.configuration.config import Config
from namo_core.errors import StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load, Snapshot
from namo_ros import convert
from namo_ros.arrays import FastGrid
from namo_ros.messages.actions import action_msg
from namo_sim.robot.hydra_noise import HydraNoise
from namo_sim.ros import CARRIES
from namo_sim.ros.simulator import Simulator


class FaultySimulator(Simulator):
    """In place of scans it publishes the layers of a `HydraNoise` model, for mapper `layers`.

    Its arm uses that map's ids and poses, so the runner is told on `CARRIES` what was really moved.
    """

    def __init__(self, config: Config, robot: HydraNoise, speed: float) -> None:
        self._robot = robot
        self._shown: Optional[Snapshot] = None
        self._occupancy = rospy.Publisher(config.topics.map, FastGrid, queue_size=1, latch=True)
        self._objects = rospy.Publisher(config.topics.detections, msg.ObjectArray, queue_size=1, latch=True)
        self._carries = rospy.Publisher(CARRIES, msg.RobotAction, queue_size=10)
        super().__init__(config, robot.world, speed)

    @property
    def load(self) -> Optional[Load]:
        return self._robot.layers.load

    def sense(self) -> None:
        self._robot.sense()
        last, now, frame = self._shown, self._robot.snapshot(), self.config.frames.map
        if last is None or last.objects != now.objects:
            self._objects.publish(convert.objects_msg(now.objects, frame, self.now))
        if last is None or not np.array_equal(last.occupancy, now.occupancy):
            self._occupancy.publish(convert.occupancy_msg(now.grid, now.occupancy, frame, self.now))
        self._shown = now

    def take_hold(self, target: Load) -> None:
        self._robot.grasp(*target)

    def lower(self, to: Pose) -> MapObject:
        load = self.load
        if load is None:
            raise StepFailed("the gripper is empty")
        placed = load.item.at(self._robot.release(load, to))
        if self._robot.true_releases:
            self._carries.publish(action_msg(self._robot.true_releases.pop()))
        return placed
