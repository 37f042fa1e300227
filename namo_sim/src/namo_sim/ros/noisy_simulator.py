"""The embedded simulator's node with a robot's errors of sensing and pose."""

from __future__ import annotations

import rospy

from namo_core.configuration.config import Config
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_ros import convert
from namo_sim.ros.sensors import Sensors
from namo_sim.ros.simulator import TICK_S, Simulator
from namo_sim.world.noisy_world import NoisyWorld


class NoisySensors(Sensors):
    def __init__(self, config: Config, world: NoisyWorld) -> None:
        super().__init__(config, world.true)
        self._noisy = world

    def publish_pose(self, stamp: rospy.Time) -> None:
        world, names = self._noisy, self._frames
        self._send_links(
            stamp, (names.map, names.odom, world.correction), (names.odom, names.base, world.odometry)
        )

    def publish_view(self, stamp: rospy.Time) -> None:
        scan = self._noisy.scan()
        self._detections.publish(convert.objects_msg(self._noisy.detect(), self._frames.base, stamp))
        self._send_scan(stamp, scan.angle_min, scan.angle_increment, scan.ranges)


class NoisySimulator(Simulator):
    """A simulator whose base follows the robot's belief."""

    def __init__(self, config: Config, world: NoisyWorld, speed: float) -> None:
        self._noisy = world
        super().__init__(config, world.true, speed, world, NoisySensors(config, world), world.recorder)

    def tick(self) -> None:
        self._noisy.wait(TICK_S)
        super().tick()

    def take_hold(self, target: Load) -> None:
        self._noisy.grasp(*target)

    def lower(self, to: Pose) -> MapObject:
        load = self.load
        pose = self._noisy.release(to)
        assert load is not None
        return load.item.at(pose)
