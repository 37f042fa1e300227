"""The node that turns the camera's frames into the images that Hydra needs."""

from __future__ import annotations

import copy
from functools import partial
from typing import Any, Callable

import rospy
from sensor_msgs.msg import CameraInfo, Image

from namo_core.configuration.config import Config
from namo_core.errors import NamoError
from namo_mapping.detectors.palette import Palette
from namo_mapping.inputs.camera import CameraFrame
from namo_mapping.ros.environment import locate
from namo_mapping.ros.parameters import read_camera_options, read_hydra_options
from namo_mapping.ros.publishers import image_msg
from namo_mapping.ros.subscribers import subscribe_arm, subscribe_camera
from namo_mapping.sources.hydra.feed import prepare
from namo_mapping.sources.reader import Reader
from namo_ros.frames import Frames
from namo_ros.node import run_node, while_up


class HydraFeedNode:
    def __init__(self, config: Config) -> None:
        options, hydra = read_camera_options(config), read_hydra_options(config)
        hydra.check_object_labels(rospy.get_param(f"{hydra.node}/object_labels", None))
        self._robot_model, self._labels = config.robot, hydra.labels
        self._palette = Palette(config.object_classes, options.hues)
        self._arm = subscribe_arm(config)
        prefix = f"{hydra.node}/input/camera"
        self._info = rospy.Publisher(f"{prefix}/rgb/camera_info", CameraInfo, queue_size=1, latch=True)
        self._rgb = rospy.Publisher(f"{prefix}/rgb/image_raw", Image, queue_size=1)
        self._depth = rospy.Publisher(f"{prefix}/depth_registered/image_rect", Image, queue_size=1)
        self._semantic = rospy.Publisher(f"{prefix}/semantic/image_raw", Image, queue_size=1)
        subscribe_camera(
            options, Reader(config, partial(locate, Frames.of(config))), self._on_frame, _guarded
        )

    def _on_frame(self, frame: CameraFrame) -> None:
        if self._arm.was_busy(frame.stamp):
            return
        feed = prepare(frame.view, self._palette, self._labels, frame.stamped.robot, self._robot_model)
        fx, fy, cx, cy = feed.intrinsics
        info = copy.copy(frame.info)
        info.header = frame.header
        info.height, info.width = feed.depth.shape
        info.K = [fx, 0, cx, 0, fy, cy, 0, 0, 1]
        info.P = [fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0]
        self._info.publish(info)
        self._rgb.publish(image_msg(frame.header, feed.rgb, "rgb8"))
        self._depth.publish(image_msg(frame.header, feed.depth, "32FC1"))
        self._semantic.publish(image_msg(frame.header, feed.labels, "mono8"))


def _guarded(callback: Callable[..., None]) -> Callable[..., None]:
    def guarded(*arguments: Any) -> None:
        try:
            with while_up():
                callback(*arguments)
        except NamoError as error:
            rospy.logwarn_throttle(10, "a frame was not fed to Hydra: %s", error)

    return guarded


def main() -> None:
    run_node("hydra_feed", HydraFeedNode)
