"""Pairing depth images with the colour or label images of the same instant."""

from __future__ import annotations

from collections import deque
from typing import Any, Deque, Optional, Tuple

from namo_mapping.readings import nanoseconds
from namo_mapping.rgbd.options import CameraOptions

PAIRED_NS = 20_000_000
"""The most by which the stamps of a pair differ."""

_KEPT, _KEPT_FOR_A_NETWORK = 3, 60


class Pairing:
    def __init__(self, options: CameraOptions) -> None:
        self.topics = [*filter(None, [options.image]), options.depth]
        # A network's answer comes many frames late.
        depths = _KEPT_FOR_A_NETWORK if options.detector == "labels" else _KEPT
        self._waiting: Tuple[Deque[Any], Deque[Any]] = deque(maxlen=_KEPT), deque(maxlen=depths)

    def add(self, image: Any, topic: str) -> Optional[Tuple[Any, Any]]:
        """The other image, or None if the detector reads none, and the depth; once both have come."""
        if len(self.topics) == 1:
            return None, image
        side, stamp = self.topics.index(topic), nanoseconds(image.header.stamp)
        self._waiting[side].append(image)

        def apart(other: Any) -> int:
            return abs(nanoseconds(other.header.stamp) - stamp)

        other = min(self._waiting[1 - side], key=apart, default=None)
        if other is None or apart(other) > PAIRED_NS:
            return None
        return (other, image) if side else (image, other)
