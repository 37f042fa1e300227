"""The RGB-D camera as a subscriber."""

from __future__ import annotations

import threading
from typing import Any, Callable, NamedTuple, Optional, Tuple

import rospy
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Bool

from namo_core.configuration.config import Config
from namo_core.configuration.text_file import blaming
from namo_core.errors import Unavailable
from namo_mapping.ros.newest import BUFFER, LatestOnlyWorker
from namo_mapping.sources.depth.calibration import Calibrations
from namo_mapping.sources.depth.options import CameraOptions, info_beside
from namo_mapping.sources.depth.pairing import Pairing
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.reader import Reader
from namo_mapping.sources.stamped_pose import StampedPose
from namo_ros.clock import Deadline


def read_options(config: Config) -> CameraOptions:
    with blaming(f"parameters under {rospy.resolve_name('namo/camera')}"):
        return CameraOptions.parse(rospy.get_param("namo/camera", {})).check(
            config.object_classes, config.mapper
        )


class Frame(NamedTuple):
    view: View
    place: StampedPose
    info: CameraInfo
    header: Any


class Camera:
    """Pairs the images, and hands each frame to `on_frame`. Frames that it is too slow for are dropped."""

    def __init__(
        self, options: CameraOptions, reader: Reader, on_frame: Callable[[Frame], None], guarded: Any
    ) -> None:
        self._options, self._reader, self._on_frame = options, reader, on_frame
        # As in image_transport, the camera_info follows a remap of its image.
        depth_info = options.depth_info or info_beside(rospy.resolve_name(options.depth))
        self._calibrations = Calibrations(
            rospy.resolve_name(options.info), rospy.resolve_name(depth_info), reader.coincides
        )
        self._pairing = Pairing(options)
        self._pairs = LatestOnlyWorker(guarded(self._take))
        self._newest: Optional[Frame] = None
        self._changed = threading.Condition()
        for topic in (options.info, depth_info):
            rospy.Subscriber(
                topic, CameraInfo, self._calibrations.add, rospy.resolve_name(topic), queue_size=1
            )
        for topic in self._pairing.topics:
            rospy.Subscriber(topic, Image, guarded(self._on_image), topic, queue_size=1, buff_size=BUFFER)

    def view_after(self, stamp: rospy.Time, deadline: Deadline) -> View:
        while not rospy.is_shutdown() and not deadline.passed():
            with self._changed:
                if self._newest and self._newest.header.stamp > stamp:
                    return self._newest.view
                self._changed.wait(0.1)
        raise Unavailable(f"no new frame came on {' and '.join(self._pairing.topics)}")

    def _on_image(self, message: Image, topic: str) -> None:
        with self._changed:
            pair = self._pairing.add(message, topic)
            self._pairing.check()
        if pair:
            self._pairs.put(pair)

    def _take(self, pair: Tuple[Image, Image]) -> None:
        colour, depth = pair
        info = self._calibrations.info_for(colour, depth)
        frame = Frame(
            *self._reader.view(colour, depth, info, self._options.detector == "labels"), info, depth.header
        )
        with self._changed:
            self._newest = frame
            self._changed.notify_all()
        self._on_frame(frame)


class ArmGate:
    """Knows when the arm was out in front of the sensors."""

    def __init__(self, arm: str) -> None:
        self._busy = False
        self._since, self._until = rospy.Time(), rospy.Time()
        for topic in {rospy.resolve_name(f"{name}/busy") for name in (arm, "namo/arm")}:
            rospy.Subscriber(topic, Bool, self._on_busy)

    def is_busy(self) -> bool:
        return self._busy

    def was_busy(self, stamp: rospy.Time) -> bool:
        return self._busy or self._since < stamp <= self._until

    def _on_busy(self, message: Bool) -> None:
        if message.data and not self._busy:
            self._since = rospy.Time.now()
        elif self._busy:
            self._until = rospy.Time.now()
        self._busy = message.data
