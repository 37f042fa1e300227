"""Detector `tags`, on the frames that apriltag_ros publishes."""

from __future__ import annotations

import math
import threading
from collections import defaultdict, deque
from typing import Any, Deque, Dict, List, Optional, Tuple

import rospy
from tf2_msgs.msg import TFMessage

from namo_core.errors import InputError, NamoError, StepFailed
from namo_core.values.geometry import Pose
from namo_core.values.objects import MapObject
from namo_mapping.detectors.base import Rejection
from namo_mapping.detectors.measuring import MEASURE_RADIUS
from namo_mapping.detectors.picture import blank_view
from namo_mapping.detectors.tags import median_pose, object_from_tag
from namo_mapping.mapper import Mapper
from namo_mapping.ros.camera import ArmGate
from namo_mapping.ros.hub import Hub
from namo_mapping.ros.measuring import serve
from namo_mapping.ros.newest import LatestOnlyWorker
from namo_mapping.ros.picture import Picture
from namo_ros.clock import Deadline

_SIGHTINGS = 5
"""A measurement is the median of so many, or of those that came in time."""
_SHOWN_S = 1.0


class Tags:
    def __init__(self, hub: Hub, mapper: Mapper, arm: ArmGate, picture: Optional[Picture] = None) -> None:
        self._hub, self._mapper, self._arm, self._picture = hub, mapper, arm, picture
        self._tags = mapper.camera.tag_by_frame
        self._changed = threading.Condition()
        self._links: Dict[str, Any] = {}
        self._seen: Dict[str, Deque[Tuple[rospy.Time, Pose]]] = defaultdict(lambda: deque(maxlen=_SIGHTINGS))
        self._rejections: Dict[str, Tuple[rospy.Time, Rejection]] = {}
        self._handled: Dict[str, rospy.Time] = {}
        self._work = LatestOnlyWorker(self._take_all)
        hub.on_place(lambda item, stamp: self._handled.update({item.id: stamp}))
        rospy.Subscriber("/tf", TFMessage, self._on_transforms)
        serve(hub, mapper, self._measure)

    def _on_transforms(self, message: TFMessage) -> None:
        """In tf's thread, which must not wait for tf."""
        for link in message.transforms:
            frame = link.child_frame_id.lstrip("/")
            if frame in self._tags:
                self._links[frame] = link
                self._work.put(None)

    def _take_all(self, _: None) -> None:
        for frame in list(self._links):
            self._hub.guarded(self._take)(frame, self._links.pop(frame))

    def _take(self, frame: str, link: Any) -> None:
        try:
            camera, pose, place = self._hub.reader.tag(link)
        except NamoError as error:
            raise InputError(f"the tag {frame} was dropped: {error}") from None
        stamp, found = link.header.stamp, object_from_tag(self._tags[frame], self._mapper.classes, pose)
        with self._hub.update(None) as layers:
            self._rejections.pop(frame, None)
            if isinstance(found, Rejection):
                self._rejections[frame] = stamp, found
            else:
                with self._changed:
                    self._seen[found.id].append((stamp, found.pose))
                    self._changed.notify_all()
                # A frame from before a release would put the object back.
                is_old = 0 <= (self._handled.get(found.id, rospy.Time()) - stamp).secs < 2
                if not (is_old or self._arm.was_busy(stamp)):
                    self._mapper.add_tagged(found, place)
            objects = layers.objects
            rejections = [
                rejection
                for when, rejection in self._rejections.values()
                if abs((stamp - when).to_sec()) < _SHOWN_S
            ]
            self._mapper.rejections = rejections
        if self._picture:
            self._picture.show(link.header, blank_view(camera), objects, rejections)
        if isinstance(found, Rejection):
            remedy = f"if it is not, its parent {link.header.frame_id!r} must be the camera's optical frame"
            raise InputError(f"a tag was dropped: {found.reason}; {remedy}")

    def _measure(self, expected: MapObject) -> MapObject:
        timeouts, asked = self._hub.config.timeouts, rospy.Time.now()
        deadline = Deadline(timeouts.sensors, timeouts.clock)
        poses: List[Pose] = []
        with self._changed:
            while len(poses) < _SIGHTINGS and not deadline.passed() and not rospy.is_shutdown():
                self._changed.wait(0.1)
                poses = [pose for stamp, pose in self._seen.get(expected.id, ()) if stamp > asked]
        if not poses:
            raise StepFailed(
                f"no tag of {expected.id} is in view; it needs one on each side that it is grasped from"
            )
        pose = median_pose(poses)
        dist = math.dist(pose.point, expected.pose.point)
        if dist > MEASURE_RADIUS:
            raise StepFailed(f"{expected.id} is {dist:.2f} m from where it should be")
        return expected.at(pose)
