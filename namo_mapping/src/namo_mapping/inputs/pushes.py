"""Execution's push state. While a push lasts, mapping tells the controller where the object is."""

from __future__ import annotations

from typing import Callable, Optional

from namo_core.values.objects import MapObject, PushObservation
from namo_mapping.service import MappingService
from namo_mapping.sources.stamps import SECOND
from namo_mapping.tracking.pushed_object_tracker import PushedObjectTracker

_REPORT_PERIOD_S = 0.19


class PushInput:
    """Follows the object that is being pushed, and passes its id and each observation of it to `report`.

    The built-in pipeline finds the object in its own readings. If the user supplies the layers instead, `poll` reads
    it from the object layer, and must be called often.
    """

    def __init__(self, service: MappingService, report: Callable[[str, PushObservation], None]) -> None:
        self._service, self._report = service, report
        self._item: Optional[MapObject] = None
        self._tracker: Optional[PushedObjectTracker] = None
        self._polled_at = 0.0

    def set_state(self, item: Optional[MapObject], is_active: bool) -> None:
        """Start following an object, or if the push is not active, leave it at the pose that execution gives."""
        mapper = self._service.mapper
        with self._service.update() as layers:
            before = self._item
            self._item = item if is_active else None
            self._tracker = None
            # The state is latched. With no push under way it is old, perhaps from before a restart.
            if mapper and mapper.has_sensors:
                mapper.end_push(item if before and item and before.id == item.id else None)
                if self._item:
                    mapper.begin_push(self._item, self._on_observation)
            elif before and item and not is_active:
                if mapper and item.pose != before.pose:
                    mapper.vacate(before)
                layers.detect([item])

    def poll(self) -> None:
        """Report where the object layer has the pushed object, about five times a second."""
        environment = self._service.environment
        now = environment.now() / SECOND
        if self._item is None or abs(now - self._polled_at) < _REPORT_PERIOD_S:
            return
        robot, _ = environment.robot_pose()
        self._polled_at = now
        with self._service.update() as layers:
            item = layers.find(self._item.id) if self._item else None
            if item:
                self._tracker = self._tracker or PushedObjectTracker(item, robot, robot)
                observation = self._tracker.add_detection(item, now, robot, robot)
                if observation:
                    self._on_observation(observation)

    def _on_observation(self, observation: PushObservation) -> None:
        if self._item:
            self._report(self._item.id, observation)
