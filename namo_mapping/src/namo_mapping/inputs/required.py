"""Freshness for mappers that need several topics."""

from __future__ import annotations

from typing import Dict, Iterable

from namo_mapping.service import MappingService
from namo_mapping.sources.stamps import Stamp


class RequiredStreams:
    """Keeps the layers as fresh as the oldest of several topics, so that any one that falls silent stops the robot."""

    def __init__(self, service: MappingService, topics: Iterable[str]) -> None:
        self._service = service
        self._newest: Dict[str, Stamp] = dict.fromkeys(topics, 0)

    def mark_mapped(self, topic: str, stamp: Stamp) -> None:
        """Record that a topic's data is in the layers up to `stamp`."""
        self._newest[topic] = stamp
        with self._service.update(min(self._newest.values())):
            pass


class RequiredLatched:
    """Makes the layers fresh for good, once each of several latched topics has sent a message."""

    def __init__(self, service: MappingService, topics: Iterable[str]) -> None:
        self._freshness = service.freshness
        self._missing = set(topics)

    def mark_mapped(self, topic: str) -> None:
        """Record that a topic's message is in the layers."""
        self._missing.discard(topic)
        self._freshness.always_fresh = not self._missing
