"""The tag frames that apriltag_ros publishes on tf."""

from __future__ import annotations

import math
import threading
from collections import defaultdict, deque
from typing import Any, Deque, Dict, Iterable, List, Optional, Tuple

from namo_core.errors import InputError, NamoError, StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.measuring import MEASURE_RADIUS
from namo_mapping.detectors.picture import blank_view
from namo_mapping.detectors.tags import median_pose, object_from_tag
from namo_mapping.inputs.arm import ArmActivity
from namo_mapping.inputs.camera import POLL_S, ShowDetections
from namo_mapping.mapper import Mapper
from namo_mapping.service import MappingService
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.sources.stamps import SECOND, Stamp, nanoseconds, predates

_POSES_PER_MEASUREMENT = 5
"""A measurement is the median of this many poses, or of those that came in time."""
_REJECTION_SHOWN_FOR = SECOND


class TagInput:
    """Tracks and measures tagged objects. `queue` is quick and runs in tf's thread; `add_queued` may wait for tf."""

    def __init__(
        self, service: MappingService, mapper: Mapper, arm: ArmActivity, show: Optional[ShowDetections] = None
    ) -> None:
        self._service = service
        self._mapper = mapper
        self._arm = arm
        self._show = show
        self._tags = mapper.camera.tag_by_frame
        self._queued: Dict[str, Any] = {}
        self._changed = threading.Condition()
        self._recent_poses: Dict[str, Deque[Tuple[Stamp, Pose]]] = defaultdict(
            lambda: deque(maxlen=_POSES_PER_MEASUREMENT)
        )
        self._rejections: Dict[str, Tuple[Stamp, Rejection]] = {}
        self._placed_at: Dict[str, Stamp] = {}
        service.gripper.on_place.append(lambda item, stamp: self._placed_at.update({item.id: stamp}))

    def queue(self, transforms: Iterable[Any]) -> bool:
        """Keep the newest TransformStamped of each listed tag. Return whether there was any."""
        by_frame = {link.child_frame_id.lstrip("/"): link for link in transforms}
        tags = {frame: link for frame, link in by_frame.items() if frame in self._tags}
        self._queued.update(tags)
        return bool(tags)

    def add_queued(self) -> None:
        """Track the objects of the queued tags."""
        for frame in list(self._queued):
            with self._service.skipping_bad_input():
                self._add(frame, self._queued.pop(frame))

    def measure(self, expected: MapObject) -> MapObject:
        """Return an object at the median pose of its tags' next views. Raises StepFailed if it is not there."""
        environment = self._service.environment
        asked_at = environment.now()
        timed_out = environment.start_sensor_timeout()
        poses: List[Pose] = []
        with self._changed:
            while len(poses) < _POSES_PER_MEASUREMENT and not timed_out():
                self._changed.wait(POLL_S)
                poses = [pose for stamp, pose in self._recent_poses.get(expected.id, ()) if stamp > asked_at]
        if not poses:
            raise StepFailed(
                f"no tag of {expected.id} is in view; it needs one on each side that it is grasped from"
            )
        pose = median_pose(poses)
        distance = math.dist(pose.point, expected.pose.point)
        if distance > MEASURE_RADIUS:
            raise StepFailed(f"{expected.id} is {distance:.2f} m from where it should be")
        return expected.at(pose)

    def _add(self, frame: str, link: Any) -> None:
        try:
            camera, pose, stamped = self._service.reader.tag(link)
        except NamoError as error:
            raise InputError(f"the tag {frame} was dropped: {error}") from None
        stamp = nanoseconds(link.header.stamp)
        found = object_from_tag(self._tags[frame], self._mapper.classes, pose)
        with self._service.update() as layers:
            self._rejections.pop(frame, None)
            if isinstance(found, Rejection):
                self._rejections[frame] = stamp, found
            else:
                self._track(found, stamp, stamped)
            objects = layers.objects
            rejections = [
                each for at, each in self._rejections.values() if abs(stamp - at) < _REJECTION_SHOWN_FOR
            ]
        if self._show:
            self._show(link.header, blank_view(camera), objects, rejections)
        if isinstance(found, Rejection):
            remedy = f"if it is not, its parent {link.header.frame_id!r} must be the camera's optical frame"
            raise InputError(f"a tag was dropped: {found.reason}; {remedy}")

    def _track(self, item: MapObject, stamp: Stamp, stamped: StampedPose) -> None:
        with self._changed:
            self._recent_poses[item.id].append((stamp, item.pose))
            self._changed.notify_all()
        # A frame from before a release would put the object back.
        is_outdated = predates(stamp, self._placed_at.get(item.id, 0))
        if not is_outdated and not self._arm.was_busy(stamp):
            self._mapper.add_tagged(item, stamped)
