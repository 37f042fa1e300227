"""Time stamps. Whole nanoseconds hold a ROS time exactly, which seconds in a float do not."""

from __future__ import annotations

from typing import Any

Stamp = int
"""A ROS time in nanoseconds. 0 means no time, or in a query to tf the newest."""

SECOND = 1_000_000_000

_MAX_LATENCY = 2 * SECOND


def nanoseconds(stamp: Any) -> Stamp:
    """Return the time in a ROS 1 or ROS 2 header's `stamp`."""
    whole, part = (stamp.secs, stamp.nsecs) if hasattr(stamp, "secs") else (stamp.sec, stamp.nanosec)
    return int(whole) * SECOND + int(part)


def predates(stamp: Stamp, event: Stamp) -> bool:
    """Return whether data was recorded just before an event. A longer gap means that the clock has been reset."""
    return 0 <= event - stamp < _MAX_LATENCY
