"""Simulated people: discs that follow their tracks, and take no notice of the robot."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import List, NamedTuple, Optional, Sequence, Tuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from namo_core.values.footprint import bodies_at
from namo_core.values.geometry import Point, Pose, poses_between
from namo_core.values.snapshot import Robot

TimedPoint = Tuple[float, float, float]
"""Simulated seconds, x and y."""

TICK_S = 0.1
"""How often the simulated robot senses among people, in seconds."""


class Person(NamedTuple):
    """A person who is present from the first time of `track` to the last."""

    track: Tuple[TimedPoint, ...]
    radius: float = 0.25

    def at(self, time: float) -> Optional[Point]:
        """Return the person's position at a time, or None if they are not present then."""
        track = self.track
        if not track[0][0] <= time <= track[-1][0]:
            return None
        after = bisect_left(track, (time,))
        times, x, y = zip(*track[max(after - 1, 0) : after + 1])
        return Point(float(np.interp(time, times, x)), float(np.interp(time, times, y)))


def first_approach(
    people: Sequence[Person], trace: ArrayLike, reach: float, step: float = 0.01
) -> Optional[float]:
    """Return the first time at which the robot moves towards a person within `reach` of its centre, or None.

    `trace` has rows of t, x and y. It is sampled every `step` seconds.
    """
    rows = np.asarray(trace, float)
    times = np.append(np.arange(rows[0, 0], rows[-1, 0], step), rows[-1, 0])
    robot = _along(rows, times)
    found: List[float] = []
    for person in people:
        first, last = (bisect_left(person.track, (time,)) for time in rows[[0, -1], 0].tolist())
        track = np.array(person.track[max(first - 1, 0) : last + 1])
        towards = (_along(track, times) - robot)[:-1]
        is_hit = (np.hypot(*towards.T) < reach + person.radius) & (
            (np.diff(robot, axis=0) * towards).sum(axis=1) > 1e-9
        )
        found += times[:-1][is_hit & (times[:-1] >= track[0, 0]) & (times[:-1] <= track[-1, 0])][:1].tolist()
    return min(found, default=None)


def outline_approaches(
    person: Person, robot: Robot, leg: Tuple[Pose, Pose], times: Tuple[float, float], overlap: float
) -> bool:
    """Return whether a robot's outline moves towards a person whom it overlaps by more than `overlap` metres.

    The robot moves evenly between the two poses of `leg`, at the two `times`.
    """
    places = [
        person.at(time) for time in np.linspace(*times, 2 + int((times[1] - times[0]) / TICK_S)).tolist()
    ]
    reach = robot.radius + person.radius + math.dist(leg[0].point, leg[1].point)
    if not any(place and math.dist(place, leg[0].point) < reach for place in places):
        return False
    bodies = bodies_at(robot, (leg[0], *poses_between(*leg, robot.radius, overlap / 2)))
    for before, after, time in zip(bodies, bodies[1:], np.linspace(*times, len(bodies)).tolist()):
        place = person.at(time)
        if place is not None:
            gap_before, gap_after = shapely.distance((before, after), shapely.points(place))
            if gap_after < min(gap_before - 1e-9, person.radius - overlap):
                return True
    return False


def _along(track: NDArray[np.float64], times: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the positions on a track of t, x and y at some times."""
    return np.column_stack([np.interp(times, track[:, 0], track[:, axis]) for axis in (1, 2)])
