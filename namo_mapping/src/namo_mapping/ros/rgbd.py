"""The source of `mapper:=rgbd`."""

from __future__ import annotations

import rospy
from sensor_msgs.msg import LaserScan

from namo_core.geometry import Pose
from namo_core.objects import MapObject
from namo_mapping.rgbd.mapper import RgbdMapper
from namo_mapping.ros.camera import ArmGate, Camera, Frame, read_options, scan_from
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.measuring import serve_measurements


def connect(hub: Hub) -> None:
    config, arm = hub.config, ArmGate(hub.config.topics.arm)
    options = read_options(config.object_classes)
    mapper = RgbdMapper(config.grid, config.object_classes, config.robot.radius, options)
    with hub.update(None) as hub_layers:
        mapper.tally.restore(hub_layers.snapshot(Pose(0, 0)).occupancy)

    def on_frame(frame: Frame) -> None:
        stamp = frame.header.stamp
        robot = hub.frames.pose_of(config.frames.base, stamp)
        with hub.update(None if arm.was_busy(stamp) else stamp) as layers:
            if not arm.was_busy(stamp):
                mapper.add_view(layers, frame.view, robot)

    def on_scan(message: LaserScan) -> None:
        stamp = message.header.stamp
        scan, robot = scan_from(message, hub.frames), hub.frames.pose_of(config.frames.base, stamp)
        with hub.update(None) as layers:
            if not arm.was_busy(stamp):
                mapper.add_scan(layers, scan, robot)

    def on_place(item: MapObject, stamp: rospy.Time) -> None:
        mapper.settle(hub_layers, item)

    hub.is_paused = arm.is_busy
    hub.on_place(on_place)
    camera = Camera(options, hub.frames, on_frame, hub.guarded)
    serve_measurements(hub, camera, mapper.palette, mapper.settle, mapper.tracker.lose)
    rospy.Subscriber(config.topics.scan, LaserScan, hub.guarded(on_scan), queue_size=1)
