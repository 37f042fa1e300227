"""The observations that mapping sends of the object that is being pushed."""

from __future__ import annotations

from typing import Callable, Optional

from namo_core.errors import StepFailed
from namo_core.values.objects import MapObject, PushObservation

_PAUSE_S = 0.75
"""A controller that has not asked for so long has been turning or driving, and not watching the object."""


class MappedObjectSensor:
    """An `ObjectSensor` that mapping feeds. `announce` tells mapping an object, and whether to track it."""

    def __init__(
        self, now: Callable[[], float], timeout: float, announce: Callable[[MapObject, bool], None]
    ) -> None:
        self.now, self._timeout, self._announce = now, timeout, announce
        self._object_id = ""
        self._latest: Optional[PushObservation] = None
        self._asked_at = self._watching_since = 0.0

    def start(self, item: MapObject) -> None:
        self._object_id, self._latest = item.id, None
        self._announce(item, True)

    def stop(self, item: MapObject) -> None:
        """End the tracking, and tell mapping where the object now stands."""
        self._announce(item, False)

    def add(self, object_id: str, observation: PushObservation) -> None:
        if object_id == self._object_id:
            self._latest = observation

    def latest(self) -> Optional[PushObservation]:
        """Return the newest observation. Raises StepFailed if none has come within the time-out.

        A turn takes the object out of a camera's view, so the time-out begins anew after each pause in asking.
        """
        observation, now = self._latest, self.now()
        if abs(now - self._asked_at) > _PAUSE_S:
            self._watching_since = now
        self._asked_at = now
        if now - max(observation.time if observation else 0, self._watching_since) > self._timeout:
            raise StepFailed(f"no laser or detector sees {self._object_id}")
        return observation
