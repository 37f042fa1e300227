"""The RGB-D camera as a subscriber."""

from __future__ import annotations

import threading
from collections import deque
from typing import Any, Callable, Deque, NamedTuple, Optional, Tuple

import rospy
from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Bool

from namo_core.configuration.text_file import blaming
from namo_core.errors import Unavailable
from namo_mapping.mapper import Place
from namo_mapping.readings import PAIRED_NS, Reader
from namo_mapping.rgbd.colours import Palette
from namo_mapping.rgbd.options import CameraOptions
from namo_mapping.rgbd.view import View
from namo_mapping.ros.newest import BUFFER, Newest
from namo_ros.clock import Deadline

_PAIRED = rospy.Duration(0, PAIRED_NS)


def read_options(classes: Any) -> CameraOptions:
    with blaming(f"parameters under {rospy.resolve_name('namo/camera')}"):
        options = CameraOptions.parse(rospy.get_param("namo/camera", {}))
        Palette(classes, options.hues)
    return options


class Frame(NamedTuple):
    view: View
    place: Place
    info: CameraInfo
    header: Any


class Camera:
    """Pairs colour with depth, and hands each frame to `on_frame`. Frames that it is too slow for are dropped."""

    def __init__(
        self, options: CameraOptions, reader: Reader, on_frame: Callable[[Frame], None], guarded: Any
    ) -> None:
        self._options, self._reader, self._on_frame = options, reader, on_frame
        self._info: Optional[CameraInfo] = None
        self._waiting: Tuple[Deque[Image], Deque[Image]] = deque(maxlen=3), deque(maxlen=3)
        self._pairs = Newest(guarded(self._take))
        self._newest: Optional[Frame] = None
        self._changed = threading.Condition()
        rospy.Subscriber(options.info, CameraInfo, self._on_info, queue_size=1)
        for side, topic in enumerate((options.rgb, options.depth)):
            rospy.Subscriber(topic, Image, self._on_image, side, queue_size=1, buff_size=BUFFER)

    def view_after(self, stamp: rospy.Time, deadline: Deadline) -> View:
        while not rospy.is_shutdown() and not deadline.passed():
            with self._changed:
                if self._newest and self._newest.header.stamp > stamp:
                    return self._newest.view
                self._changed.wait(0.1)
        raise Unavailable(f"no new frame came on {self._options.rgb} and {self._options.depth}")

    def _on_info(self, message: CameraInfo) -> None:
        self._info = message

    def _on_image(self, message: Image, side: int) -> None:
        with self._changed:
            for other in self._waiting[1 - side]:
                if abs(other.header.stamp - message.header.stamp) <= _PAIRED:
                    self._pairs.put((other, message) if side else (message, other))
            self._waiting[side].append(message)

    def _take(self, pair: Tuple[Image, Image]) -> None:
        (colour, depth), info = pair, self._info
        if info is None:
            raise Unavailable(f"nothing has come on {self._options.info}")
        frame = Frame(*self._reader.view(colour, depth, info), info, depth.header)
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
