"""People: discs that follow their tracks, and take no notice of the robot."""

from __future__ import annotations

from bisect import bisect_left
from typing import Any, List, NamedTuple, Optional, Sequence, Tuple

import numpy as np

from namo_core.values.geometry import Point

Moment = Tuple[float, float, float]
"""Simulated seconds, x and y."""

TICK_S = 0.1
"""How often the robot of one process senses among people."""


class Person(NamedTuple):
    """Someone who exists from the first moment of the track to the last."""

    track: Tuple[Moment, ...]
    radius: float = 0.25

    def at(self, time: float) -> Optional[Point]:
        track = self.track
        if not track[0][0] <= time <= track[-1][0]:
            return None
        after = bisect_left(track, (time,))
        times, x, y = zip(*track[max(after - 1, 0) : after + 1])
        return Point(float(np.interp(time, times, x)), float(np.interp(time, times, y)))


def first_approach(people: Sequence[Person], trace: Any, reach: float, step: float = 0.01) -> Optional[float]:
    """When the robot of a trace first moves towards someone whose disc is within `reach` of its centre."""
    trace = np.asarray(trace, float)
    times = np.append(np.arange(trace[0, 0], trace[-1, 0], step), trace[-1, 0])
    robot = _along(trace, times)
    found: List[float] = []
    for person in people:
        first, last = (bisect_left(person.track, (time,)) for time in trace[[0, -1], 0].tolist())
        track = np.array(person.track[max(first - 1, 0) : last + 1])
        towards = (_along(track, times) - robot)[:-1]
        is_hit = (np.hypot(*towards.T) < reach + person.radius) & (
            (np.diff(robot, axis=0) * towards).sum(axis=1) > 1e-9
        )
        found += times[:-1][is_hit & (times[:-1] >= track[0, 0]) & (times[:-1] <= track[-1, 0])][:1].tolist()
    return min(found, default=None)


def _along(track: Any, times: Any) -> Any:
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])
