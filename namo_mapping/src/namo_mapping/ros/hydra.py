"""The source of `mapper:=hydra`."""

from __future__ import annotations

from typing import Any

import rospy
from sensor_msgs.msg import LaserScan

from namo_core.geometry import Pose
from namo_core.ros.arrays import FastGrid
from namo_core.ros.convert import grid_from, occupancy_from
from namo_mapping.hydra.mapper import HydraMapper
from namo_mapping.hydra.messages import MD5, read_update
from namo_mapping.rgbd.colours import Palette
from namo_mapping.ros.camera import ArmGate, Camera, Frame, read_options, scan_from
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.hydra_options import read_hydra_options
from namo_mapping.ros.measuring import serve_measurements
from namo_mapping.ros.newest import BUFFER, Newest


class HydraSource:
    def __init__(self, hub: Hub) -> None:
        config = hub.config
        hydra, camera = read_hydra_options(config), read_options(config.object_classes)
        classes = {label: config.object_classes[name] for name, label in hydra.labels.items()}
        self._hub, self._arm = hub, ArmGate(config.topics.arm)
        self._mapper = mapper = HydraMapper(config.grid, classes, config.robot.radius)
        self._palette = Palette(config.object_classes, camera.hues)
        self._grid: Any = None
        with hub.update(None) as layers:
            mapper.restore(layers.snapshot(Pose(0, 0)).occupancy)
        hub.is_paused = self._arm.is_busy
        hub.on_lift(lambda item, _: mapper.vacate(layers, item))
        hub.on_place(lambda item, _: mapper.settle(layers, item))
        frames = Camera(camera, hub.frames, self._on_frame, hub.guarded)
        serve_measurements(hub, frames, self._palette, mapper.settle, mapper.vacate)
        graphs = Newest(hub.guarded(self._on_graph))
        rospy.Subscriber(
            f"{hydra.node}/backend/dsg", rospy.AnyMsg, graphs.put, queue_size=1, buff_size=BUFFER
        )
        rospy.Subscriber(
            f"{hydra.node}/tsdf/occupancy", FastGrid, self._on_grid, queue_size=1, buff_size=BUFFER
        )
        rospy.Subscriber(config.topics.scan, LaserScan, hub.guarded(self._on_scan), queue_size=1)

    def _on_grid(self, message: Any) -> None:
        if len(message.data):
            self._grid = message

    def _on_graph(self, message: Any) -> None:
        stamp, graph = read_update(message._buff, message._connection_header.get("md5sum", MD5))
        grid, self._grid = self._grid, None
        cells = (grid_from(grid), occupancy_from(grid)) if grid else None
        robot, _ = self._hub.frames.robot()
        with self._hub.update(rospy.Time(*stamp)) as layers:
            if cells:
                self._mapper.add_grid(*cells)
            self._mapper.stand(robot)
            self._mapper.add_graph(layers, graph)

    def _on_frame(self, frame: Frame) -> None:
        frames, stamp = self._hub.frames, frame.header.stamp
        robot = frames.pose_of(frames.names.base, stamp)
        with self._hub.update(None) as layers:
            if not self._arm.was_busy(stamp):
                self._mapper.add_view(layers, frame.view, self._palette, robot)

    def _on_scan(self, message: LaserScan) -> None:
        frames, stamp = self._hub.frames, message.header.stamp
        scan, robot = scan_from(message, frames), frames.pose_of(frames.names.base, stamp)
        with self._hub.update(None) as layers:
            if not self._arm.was_busy(stamp):
                self._mapper.add_scan(layers, scan, robot)


def connect(hub: Hub) -> None:
    HydraSource(hub)
