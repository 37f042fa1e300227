"""The object layer during a push."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Callable, Optional

from namo_core.values.geometry import wrap_angle
from namo_core.values.objects import Glimpse, MapObject
from namo_mapping.detectors.detections import DetectionFrame
from namo_mapping.sources.laser import Scan
from namo_mapping.tracking.pushed_object_tracker import PushedObjectTracker
from namo_mapping.tracking.tracker import overlap

if TYPE_CHECKING:
    from namo_mapping.mapper import Mapper, StampedPose

_VACATED_EVERY = 0.08
_MOVED = 0.02
_TURN_SHARE = 0.3
"""A detector's yaw jitters, so the layer takes only this much of each change."""


class PushedObject:
    """Moves one object along in a mapper's layers, and frees the floor behind it."""

    def __init__(self, mapper: Mapper, item: MapObject, on_glimpse: Callable[[Glimpse], None]) -> None:
        self._mapper, self._on_glimpse = mapper, on_glimpse
        self.item = self._left = item
        self._tracker: Optional[PushedObjectTracker] = None

    def add_scan(self, scan: Scan, stamped: StampedPose) -> None:
        self._show(
            self._follow(stamped).add_scan(scan, stamped.time, stamped.robot, stamped.odometry), stamped
        )

    def add_detection(self, item: MapObject, stamped: StampedPose) -> None:
        self._show(
            self._follow(stamped).add_detection(item, stamped.time, stamped.robot, stamped.odometry), stamped
        )

    def take_from(self, frame: DetectionFrame, stamped: StampedPose) -> DetectionFrame:
        """A detector's frame without this object, which the tracker would take for one that stands still."""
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
        """It stands as `item`, or else as last seen."""
        self._move(item or self.item, _MOVED)
        self._mapper.pin(self.item)

    def _follow(self, stamped: StampedPose) -> PushedObjectTracker:
        self._tracker = self._tracker or PushedObjectTracker(self.item, stamped.robot, stamped.odometry)
        return self._tracker

    def _show(self, glimpse: Optional[Glimpse], stamped: StampedPose) -> None:
        if glimpse is not None:
            pose, yaw = stamped.robot.compose(glimpse.pose), self.item.pose.yaw
            self._move(
                self.item.at(pose._replace(yaw=yaw + _TURN_SHARE * wrap_angle(pose.yaw - yaw))),
                _VACATED_EVERY,
            )
            self._on_glimpse(glimpse)

    def _move(self, item: MapObject, vacate_after: float) -> None:
        self.item = item
        if math.dist(item.pose.point, self._left.pose.point) > vacate_after:
            self._mapper.vacate(self._left)
            self._mapper.pin(item)
            self._left = item
        self._mapper.layers.detect([item])
