"""A depth camera's images."""

from __future__ import annotations

import threading
from typing import Any, Callable, NamedTuple, Optional, Sequence, Tuple

from namo_core.errors import StepFailed, Unavailable
from namo_core.values.objects import MapObject
from namo_mapping.camera_options import CameraOptions
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.measuring import is_gone, measure_object
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.depth.calibration import Calibrations
from namo_mapping.sources.depth.pairing import Pairing
from namo_mapping.sources.depth.view import View
from namo_mapping.sources.reader import Reader
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.sources.stamps import Stamp, nanoseconds

ImagePair = Tuple[Any, Any]
"""The colour or label image, or None if the detector reads neither, and the depth image."""
ShowDetections = Callable[[Any, View, Sequence[MapObject], Sequence[Rejection]], None]
"""Is given a frame's header and view, the known objects, and what the detector rejected."""

POLL_S = 0.1
"""How often a wait for sensor data checks its time-out."""


class CameraFrame(NamedTuple):
    """A view, with the robot's pose, and the depth image's CameraInfo and header."""

    view: View
    stamped: StampedPose
    info: Any
    header: Any

    @property
    def stamp(self) -> Stamp:
        return nanoseconds(self.header.stamp)


class CameraFrames:
    """Makes frames from a camera's topics. `pair` is quick and must see every image, and `read` is slow."""

    def __init__(self, options: CameraOptions, reader: Reader, colour_info: str, depth_info: str) -> None:
        self.calibrations = Calibrations(colour_info, depth_info, reader.coincides)
        self._pairing = Pairing(options)
        self.image_topics = self._pairing.topics
        self._options, self._reader = options, reader
        self._newest: Optional[CameraFrame] = None
        self._changed = threading.Condition()

    def pair(self, image: Any, topic: str) -> Optional[ImagePair]:
        """Return the pair that an image completes, if any. Raises Unavailable if images keep finding no partner."""
        with self._changed:
            pair = self._pairing.add(image, topic)
            self._pairing.check()
        return pair

    def read(self, pair: ImagePair) -> CameraFrame:
        """Return the frame that a pair of images makes, and keep it as the newest."""
        image, depth = pair
        info = self.calibrations.info_for(image, depth)
        view, stamped = self._reader.view(image, depth, info, self._options.reads_labels)
        frame = CameraFrame(view, stamped, info, depth.header)
        with self._changed:
            self._newest = frame
            self._changed.notify_all()
        return frame

    def view_after(self, stamp: Stamp, timed_out: Callable[[], bool]) -> View:
        """Wait for a frame that is newer than `stamp`, and return its view. Raises Unavailable if none comes."""
        while not timed_out():
            with self._changed:
                if self._newest and self._newest.stamp > stamp:
                    return self._newest.view
                self._changed.wait(POLL_S)
        raise Unavailable(f"no new frame came on {' and '.join(self.image_topics)}")


class CameraInput:
    """Maps obstacles and objects from a camera's frames, except while the arm is in view."""

    def __init__(
        self, service: MappingService, mapper: Mapper, arm: ArmActivity, show: ShowDetections
    ) -> None:
        self._service = service
        self._mapper = mapper
        self._arm = arm
        self._show = show

    def add(self, frame: CameraFrame) -> None:
        """Map one frame."""
        is_usable = not self._arm.was_busy(frame.stamp)
        with self._service.update(frame.stamp if is_usable else 0) as layers:
            if self._arm.was_busy(frame.stamp):  # The arm may have started while this waited for the lock.
                return
            self._mapper.add_view(frame.view, frame.stamped)
            objects, rejections = layers.objects, self._mapper.rejections
        self._show(frame.header, frame.view, objects, rejections)

    def drop(self, item: MapObject) -> None:
        """Remove an object whose place a measurement has found empty."""
        self._mapper.tracker.drop(self._mapper.layers, item, "a measurement saw through its place")


def measure_in_next_frame(
    service: MappingService, frames: CameraFrames, on_gone: Callable[[MapObject], None], expected: MapObject
) -> MapObject:
    """Return an object at the pose that the camera's next frame shows. Raises a NamoError if that shows none.

    `on_gone` is told of a known object whose place is seen to be empty.
    """
    assert service.mapper is not None and service.mapper.detector is not None
    view = frames.view_after(service.environment.now(), service.environment.start_sensor_timeout())
    with service.update() as layers:
        others = layers.objects
    try:
        return measure_object(view, service.mapper.detector, expected, others)
    except StepFailed:
        if is_gone(view, expected):
            with service.update() as layers:
                if layers.find(expected.id):
                    on_gone(expected)
        raise
