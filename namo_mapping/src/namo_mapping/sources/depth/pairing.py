"""Pairs each depth image with the colour or label image that is nearest to it in time."""

from __future__ import annotations

from collections import deque
from typing import Any, Deque, Optional, Tuple

from namo_core.errors import Unavailable
from namo_mapping.camera_options import CameraOptions
from namo_mapping.sources.stamps import nanoseconds

_WIDEST_GAP = 0.55
"""The most by which the stamps of a pair differ, in frame periods: half a frame, and a little for jitter."""
_WIDEST_FIRST_GAP_NS = 20_000_000
"""The same until a frame period is known."""
_UNPAIRED_LIMIT_NS = 2_000_000_000
"""Images that find no partner for this long are a fault. It is below the default of `timeouts/sensors`."""
_KEPT = 30
"""How many images wait for a partner."""
_KEPT_FOR_A_NETWORK = 60
"""The same with label images, since a network's answer comes many frames late."""
_INTERVALS_KEPT = 16


class _Stream:
    """The images of one topic that wait for a partner. Times are stamps, in nanoseconds."""

    def __init__(self, topic: str, kept: int) -> None:
        self.topic = topic
        self.newest: Optional[int] = None
        self._unpaired_for = 0
        self._waiting: Deque[Tuple[int, Any]] = deque(maxlen=kept)
        self._intervals: Deque[int] = deque(maxlen=_INTERVALS_KEPT)

    @property
    def period(self) -> Optional[int]:
        """The time between two frames: the lower quartile of the intervals, which lost frames do not lengthen."""
        return sorted(self._intervals)[len(self._intervals) // 4] if self._intervals else None

    @property
    def is_overdue(self) -> bool:
        """Whether its images have found no partner for too long. A slow camera gets two frame periods."""
        return self._unpaired_for > max(_UNPAIRED_LIMIT_NS, 2 * (self.period or 0))

    def add(self, stamp: int, image: Any) -> None:
        if self.newest is not None and stamp > self.newest:
            self._intervals.append(stamp - self.newest)
            if self._waiting:
                self._unpaired_for += stamp - self.newest
        self.newest = stamp
        self._waiting.append((stamp, image))

    def take_nearest(self, stamp: int, widest_gap: float) -> Optional[Any]:
        """Remove and return the image nearest to `stamp`, if one is near enough. Those before it are dropped."""
        gaps = [abs(other - stamp) for other, _ in self._waiting]
        if not gaps or min(gaps) > widest_gap:
            return None
        for _ in range(gaps.index(min(gaps))):
            self._waiting.popleft()
        self._unpaired_for = 0
        return self._waiting.popleft()[1]

    def clear(self) -> None:
        self._waiting.clear()
        self._unpaired_for = 0


class Pairing:
    """Pairs the images of two topics, at any frame rates, and uses each image at most once.

    The faster topic has a frame within half its period of any instant. An image that is so near is therefore
    the nearest, and the pair is made at once, with no wait for the next frame.
    """

    def __init__(self, options: CameraOptions) -> None:
        self.topics = [*filter(None, [options.image]), options.depth]
        self.has_paired = False
        kept = _KEPT_FOR_A_NETWORK if options.reads_labels else _KEPT
        self._streams = [_Stream(topic, kept) for topic in self.topics]

    def add(self, image: Any, topic: str) -> Optional[Tuple[Any, Any]]:
        """Return the pair that this image completes, if any: the colour or label image, and the depth image.

        If the detector reads only depth, each depth image is returned with None.
        """
        if len(self.topics) == 1:
            self.has_paired = True
            return None, image
        is_depth = topic == self.topics[-1]
        stamp = nanoseconds(image.header.stamp)
        own, other = reversed(self._streams) if is_depth else self._streams
        own.add(stamp, image)
        partner = other.take_nearest(stamp, self._widest_gap())
        if partner is None:
            return None
        own.clear()
        self.has_paired = True
        return (partner, image) if is_depth else (image, partner)

    def check(self) -> None:
        """Raise Unavailable, with the cause, if images keep coming and none is paired."""
        if any(stream.is_overdue for stream in self._streams):
            raise Unavailable(self.why_unpaired())

    def why_unpaired(self) -> str:
        """Return the reason why the newest images have no partner."""
        newest = {stream.topic: stream.newest for stream in self._streams if stream.newest is not None}
        silent = [topic for topic in self.topics if topic not in newest]
        if silent:
            return f"no images can be paired: nothing has come on {' or '.join(silent)}"
        behind, ahead = sorted(self.topics, key=newest.__getitem__)
        lag = (newest[ahead] - newest[behind]) / 1e9
        return (
            f"no images can be paired: the newest on {behind} is stamped {lag:.2f} s "
            f"before the newest on {ahead}, so it has stopped, comes too late, or is stamped by another clock"
        )

    def _widest_gap(self) -> float:
        periods = [stream.period for stream in self._streams if stream.period]
        return _WIDEST_GAP * min(periods) if periods else _WIDEST_FIRST_GAP_NS
