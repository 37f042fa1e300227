"""Explains why mapping leaves out its input, for the log, /diagnostics and the status of a goal."""

from __future__ import annotations

import logging
import math
import time
from typing import Callable, Dict, Iterable, Optional, Tuple

_KEPT_S = 10.0
_REPEATS_TO_LAST = 5
_STILL_COMING_S = 2.0
"""A source whose stamp has changed within this many seconds is still sending."""
_REMEDIES = {
    ("sensor_msgs/PointCloud2", "sensor_msgs/LaserScan"): "convert it with pointcloud_to_laserscan",
    ("sensor_msgs/CompressedImage", "sensor_msgs/Image"): "decompress it with image_transport's republish",
}

_log = logging.getLogger(__name__)


class InputWarnings:
    """Keeps the newest reason for which a message was left out. A run of such messages is logged once.

    `on_lasting` is told the reason once it has come several times in a row.
    """

    def __init__(
        self, on_lasting: Callable[[str], None], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._on_lasting, self._clock = on_lasting, clock
        self._text = ""
        self._time = -math.inf
        self._count = 0

    @property
    def current(self) -> str:
        """The reason, if a message was left out within the last ten seconds."""
        return self._text if self._clock() - self._time < _KEPT_S else ""

    def add(self, text: str) -> None:
        """Record that a message was left out."""
        if not self.current:
            self._count = 0
            _log.warning("mapping left out a message: %s", text)
        self._text = text
        self._time = self._clock()
        self._count = self._count + 1
        if self._count % _REPEATS_TO_LAST == 0:
            self._on_lasting(text)


class Staleness:
    """Explains why a source's newest stamp is not fresh: it has fallen silent, or it runs on another clock."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._newest: Dict[str, Tuple[float, float]] = {}

    def explain(self, source: str, stamp: float, now: float) -> str:
        """Return the sentence for a source.

        Both times are seconds of ROS time, and `stamp` is 0 if nothing has come.
        """
        if not stamp:
            return f"no data has come from {source} yet"
        last, changed_at = self._newest.get(source, (stamp, -math.inf))
        changed_at = self._clock() if stamp != last else changed_at
        self._newest[source] = stamp, changed_at
        if stamp <= now and self._clock() - changed_at > _STILL_COMING_S:
            return f"no data has come from {source} for {now - stamp:.1f} s"
        return (
            f"the data from {source} is stamped {abs(now - stamp):.1f} s {'ahead of' if stamp > now else 'behind'} "
            "this machine's clock; synchronise the clocks, for example with chrony, and check /use_sim_time"
        )


def wrong_type(subscribed: Iterable[Tuple[str, str]], published: Iterable[Tuple[str, str]]) -> Optional[str]:
    """Return a sentence on the first topic that is published with another type than it is read with, if one is.

    Both arguments hold pairs of a topic and its type. The type `*` takes any message.
    """
    offered = dict(published)
    for topic, needed in subscribed:
        given = offered.get(topic, needed)
        if needed not in (given, "*") and given != "*":
            remedy = _REMEDIES.get((given, needed), "name another topic in the configuration")
            return f"{topic} carries {given}, and NAMO needs {needed}; {remedy}"
    return None
