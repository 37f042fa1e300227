"""The node that feeds Hydra."""

from __future__ import annotations

import copy
from typing import Any, Callable, Tuple

import rospy
from sensor_msgs.msg import CameraInfo, Image

from namo_core.configuration.config import Config
from namo_core.errors import InputError, NamoError
from namo_mapping.detectors.palette import Palette
from namo_mapping.ros.camera import ArmGate, Camera, Frame, read_options
from namo_mapping.ros.hydra_options import read_hydra_options
from namo_mapping.ros.locating import locator
from namo_mapping.sources.hydra.feed import prepare
from namo_mapping.sources.reader import Reader
from namo_ros.frames import Frames
from namo_ros.node import run_node


class Feeder:
    def __init__(self, config: Config) -> None:
        options, hydra = read_options(config), read_hydra_options(config)
        self._config, self._labels = config, hydra.labels
        self._palette = Palette(config.object_classes, options.hues)
        mapped = rospy.get_param(f"{hydra.node}/object_labels", None)
        for name, label in self._labels.items():
            if label > 255 or (mapped is not None and label not in mapped):
                raise InputError(
                    f"class {name!r} has label {label}, which is not in {hydra.node}/object_labels"
                )
        self._arm = ArmGate(config.topics.arm)
        prefix = f"{hydra.node}/input/camera"
        self._info = rospy.Publisher(f"{prefix}/rgb/camera_info", CameraInfo, queue_size=1, latch=True)
        self._images = [
            rospy.Publisher(f"{prefix}/{topic}", Image, queue_size=1)
            for topic in ("rgb/image_raw", "depth_registered/image_rect", "semantic/image_raw")
        ]
        Camera(options, Reader(config, locator(Frames.of(config))), self._on_frame, _guarded)

    def _on_frame(self, frame: Frame) -> None:
        header = frame.header
        if self._arm.was_busy(header.stamp):
            return
        feed = prepare(frame.view, self._palette, self._labels, frame.place.robot, self._config.robot.radius)
        (height, width), (fx, fy, cx, cy) = feed.depth.shape, feed.intrinsics
        info = copy.copy(frame.info)
        info.header, info.height, info.width = header, height, width
        info.K, info.P = [fx, 0, cx, 0, fy, cy, 0, 0, 1], [fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0]
        self._info.publish(info)
        images: Tuple[Any, ...] = (feed.rgb, feed.depth, feed.labels)
        for publisher, pixels, encoding in zip(self._images, images, ("rgb8", "32FC1", "mono8")):
            publisher.publish(Image(header, height, width, encoding, 0, pixels[0].nbytes, pixels.tobytes()))


def _guarded(callback: Callable[..., None]) -> Callable[..., None]:
    def guarded(*arguments: Any) -> None:
        try:
            callback(*arguments)
        except NamoError as error:
            rospy.logwarn_throttle(10, "a frame was not fed to Hydra: %s", error)

    return guarded


def main() -> None:
    run_node("hydra_feed", Feeder)
