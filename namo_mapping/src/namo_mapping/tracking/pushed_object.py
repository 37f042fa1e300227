"""Keeps the object layer up to date during a push."""

from __future__ import annotations

import math
from typing import Callable, Optional

from namo_core.values.geometry import wrap_angle
from namo_core.values.objects import MapObject, PushObservation
from namo_mapping.detectors.detections import DetectionFrame
from namo_mapping.geometry.overlap import overlap
from namo_mapping.layers import Layers
from namo_mapping.sources.laser import Scan
from namo_mapping.sources.stamped_pose import StampedPose
from namo_mapping.tracking.pushed_object_tracker import PushedObjectTracker

_VACATED_EVERY = 0.08
"""The floor behind the object is freed each time it has moved this many metres."""
_MOVED = 0.02
"""At the end of the push, it is freed if the object has moved this many metres since."""
_TURN_SHARE = 0.3
"""A detector's yaw jitters, so the layer takes only this much of each change."""


class PushedObject:
    """Moves one object along in the layers, and frees the floor behind it.

    `vacate` and `pin` are the mapper's. `on_observation` is told each time that the object is seen.
    """

    def __init__(
        self,
        item: MapObject,
        layers: Layers,
        vacate: Callable[[MapObject], None],
        pin: Callable[[MapObject], None],
        on_observation: Callable[[PushObservation], None],
    ) -> None:
        self._layers = layers
        self._vacate = vacate
        self._pin = pin
        self._on_observation = on_observation
        self.item = self._pinned = item
        self._tracker: Optional[PushedObjectTracker] = None

    def add_scan(self, scan: Scan, stamped: StampedPose) -> None:
        """Look for the object in a laser scan."""
        tracker = self._tracker_from(stamped)
        self._apply(tracker.add_scan(scan, stamped.time, stamped.robot, stamped.odometry), stamped)

    def add_detection(self, item: MapObject, stamped: StampedPose) -> None:
        """Take a detection of the object."""
        tracker = self._tracker_from(stamped)
        self._apply(tracker.add_detection(item, stamped.time, stamped.robot, stamped.odometry), stamped)

    def take_from(self, frame: DetectionFrame, stamped: StampedPose) -> DetectionFrame:
        """Use this object's detection, and return the frame without it, since the tracker expects no motion."""
        own = [
            each
            for each in frame.detections
            if each.item.id == self.item.id or (not each.item.id and overlap(each.item, self.item))
        ]
        if own:
            self.add_detection(own[0].item, stamped)
        return frame._replace(
            detections=[each for each in frame.detections if each not in own],
            absent=[item for item in frame.absent if item.id != self.item.id],
        )

    def finish(self, item: Optional[MapObject] = None) -> None:
        """Pin the object at the pose of `item`, or else where it was last seen."""
        self._move(item or self.item, _MOVED)
        self._pin(self.item)

    def _tracker_from(self, stamped: StampedPose) -> PushedObjectTracker:
        self._tracker = self._tracker or PushedObjectTracker(self.item, stamped.robot, stamped.odometry)
        return self._tracker

    def _apply(self, observation: Optional[PushObservation], stamped: StampedPose) -> None:
        if observation is None:
            return
        pose = stamped.robot.compose(observation.pose)
        yaw = self.item.pose.yaw + _TURN_SHARE * wrap_angle(pose.yaw - self.item.pose.yaw)
        self._move(self.item.at(pose._replace(yaw=yaw)), _VACATED_EVERY)
        self._on_observation(observation)

    def _move(self, item: MapObject, vacate_after: float) -> None:
        self.item = item
        if math.dist(item.pose.point, self._pinned.pose.point) > vacate_after:
            self._vacate(self._pinned)
            self._pin(item)
            self._pinned = item
        self._layers.detect([item])
