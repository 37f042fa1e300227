"""Attributes that `Hub` had in earlier releases, and that now belong to its `service`."""

from __future__ import annotations

from operator import attrgetter
from typing import Any

import rospy

from namo_mapping.service import MappingService


def _forwarded(path: str) -> Any:
    """Return a property that reads and writes the attribute at a dotted path."""
    owner, _, name = path.rpartition(".")
    return property(attrgetter(path), lambda hub, value: setattr(attrgetter(owner)(hub), name, value))


class ReleasedHubAttributes:
    service: MappingService

    classes = _forwarded("service.classes")
    reader = _forwarded("service.reader")
    mapper = _forwarded("service.mapper")
    snapshot = _forwarded("service.snapshot")
    complaint = _forwarded("service.warnings.current")
    always_fresh = _forwarded("service.freshness.always_fresh")
    is_paused = _forwarded("service.freshness.is_paused")
    lacks = _forwarded("service.freshness.missing_input")

    @property
    def observed(self) -> rospy.Time:
        return rospy.Time(0, self.service.freshness.observed)

    @observed.setter
    def observed(self, stamp: rospy.Time) -> None:
        self.service.freshness.observed = stamp.to_nsec()
