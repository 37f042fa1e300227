"""A laser as a source: where each ray of a scan ended, and how far it shows the floor to be free."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, Optional

import numpy as np

from namo_core.errors import InputError
from namo_core.kernels.jit import INT, REAL, REALS, kernel
from namo_core.values.geometry import Pose, wrap_angle
from namo_core.values.grid import Mask
from namo_core.values.objects import MapObject
from namo_mapping.geometry.shapes import Floats, on_objects

NO_READING = 0
"""A kind of ray: it says nothing."""
NO_RETURN = 1
"""Nothing came back, because the ray met nothing, or met glass or black paint."""
CLEAR = 2
"""The ray shows free space up to its end, where it met the floor or was cut short."""
HIT = 3
"""The ray ended on an obstacle."""

FARTHEST = 50.0
OPEN_REACH = 3.5
"""How far, in metres, rays with no return open unknown floor. Glass and black paint give none either."""
_NEAR_LIMIT = 0.04
"""Noise brings a ray that hit nothing up to this many metres under `range_max`."""
_OPEN_RUN = 5
"""Fewer rays in a row with no return are a dropout, and go no further than their neighbours."""
_MAX_NOISE = 0.015
_FLOOR = 0.03


class Scan(NamedTuple):
    """A scan's rays in the map, as seen from above. Each array has one entry for each ray.

    `lengths` is how far a ray says something, and `slopes` how much it rises per metre from `height` above the floor.
    `step` is the angle between two rays, and `noise` the standard deviation of their ranges, in metres.
    """

    origins: Floats
    yaws: Floats
    lengths: Floats
    kinds: Any
    slopes: Floats
    height: float
    step: float
    noise: float
    near: Floats
    """For a ray that ended within the robot's radius, its length; 0 for the others."""
    near_points: Floats
    """Where those rays ended, as (k, 2) in the base frame."""

    @property
    def has_return(self) -> Mask:
        """Which rays hit an obstacle, or ended within the robot's radius."""
        return np.asarray((self.kinds == HIT) | (self.near > 0))

    @property
    def ends(self) -> Floats:
        """The (n, 2) points at which the rays ended."""
        lengths = np.where(self.near > 0, self.near, self.lengths)
        return self.origins + lengths[:, None] * np.column_stack((np.cos(self.yaws), np.sin(self.yaws)))

    @property
    def returns(self) -> Floats:
        """The (k, 2) points of the hits, and of the returns from within the robot's radius."""
        return self.ends[self.has_return]

    def with_near_hits(self, is_obstacle: Mask) -> Scan:
        """Return the scan in which some of the `near_points` count as hits."""
        if not is_obstacle.any():
            return self
        rays = np.flatnonzero(self.near)[is_obstacle]
        kinds = self.kinds.copy()
        lengths = self.lengths.copy()
        kinds[rays], lengths[rays] = HIT, self.near[rays]
        return self._replace(kinds=kinds, lengths=lengths)

    def without(self, item: MapObject, margin: float) -> Scan:
        """Return the scan in which the rays that hit an object, or within `margin` of it, only show free floor."""
        own = (self.kinds == HIT) & on_objects(self.ends, [item], margin)
        return self._replace(
            kinds=np.where(own, np.int8(CLEAR), self.kinds),
            lengths=np.maximum(np.where(own, self.lengths - margin, self.lengths), 0),
        )

    @property
    def bounds(self) -> Floats:
        """The (4, 2) corners of a rectangle round all that the scan can show."""
        lengths = np.where(self.kinds < CLEAR, np.minimum(self.lengths, OPEN_REACH), self.lengths)
        x = self.origins[:, 0] + lengths * np.cos(self.yaws)
        y = self.origins[:, 1] + lengths * np.sin(self.yaws)
        (left, right), (bottom, top) = (
            (min(ends.min(), start), max(ends.max(), start)) for ends, start in zip((x, y), self.origins[0])
        )
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])

    @property
    def is_closed(self) -> bool:
        """Whether the last ray is the first one's neighbour."""
        return (len(self.yaws) + 0.5) * self.step >= math.tau

    def shows(self, point: Any, half_width: float) -> bool:
        """Return whether nothing hides a point, nor what lies within `half_width` metres to each side of it."""
        dx, dy = np.subtract(point[:2], self.origins[0])
        distance = math.hypot(dx, dy)
        apart = np.abs((self.yaws - math.atan2(dy, dx) + math.pi) % math.tau - math.pi)
        towards: Mask = apart <= max(math.atan2(half_width, distance), self.step / 2)
        return bool(towards.any() and (self.lengths[towards] > distance).all())


def read_scan(message: Any, mount: Floats, start: Pose, end: Optional[Pose], radius: float) -> Scan:
    """Return the scan in anything with the fields of a sensor_msgs/LaserScan.

    `mount` is the 4 x 4 pose of the laser on the robot, whose floor is z = 0. The robot stands at `start` for the
    first ray, and at `end` for the last. A return from within its `radius` is only `near`, since it may be the robot
    itself.
    """
    check_scan(message)
    ranges = np.asarray(message.ranges, np.float64)
    angles = message.angle_min + message.angle_increment * np.arange(len(ranges))
    rays = mount[:3, :2] @ (np.cos(angles), np.sin(angles))
    level = np.maximum(np.hypot(rays[0], rays[1]), 1e-6)
    slopes = rays[2] / level
    yaws = np.arctan2(rays[1], rays[0])
    height = round(float(mount[2, 3]), 3)
    slopes[np.abs(slopes) < 1e-3] = 0
    lengths, kinds, near, noise = _classify(
        ranges,
        level,
        yaws,
        slopes,
        message.range_min,
        message.range_max,
        *mount[:2, 3],
        height,
        radius,
        _OPEN_RUN,
    )
    near_points = mount[:2, 3] + (near * rays[:2] / level).T[near > 0]
    end = end or start
    shares = np.arange(len(ranges)) / max(len(ranges) - 1, 1)
    first, last = (pose.to_world(mount[:2, 3].tolist()) for pose in (start, end))
    origins = first + shares[:, None] * np.subtract(last, first)
    yaws += start.yaw + shares * wrap_angle(end.yaw - start.yaw)
    step = abs(message.angle_increment)
    return Scan(origins, yaws, lengths, kinds, slopes, height, step, noise, near, near_points)


def check_scan(message: Any) -> None:
    """Raise InputError if a LaserScan's angles or range cannot be used."""
    if not (
        math.isfinite(message.angle_min)
        and 0 < abs(message.angle_increment) < math.pi
        and len(message.ranges)
    ):
        raise InputError("the scan needs rays, a finite angle_min, and an angle_increment other than 0")
    if not message.range_max > 0:
        raise InputError(f"scan: range_max is {message.range_max}")


@kernel(REALS, REALS, REALS, REALS, REAL, REAL, REAL, REAL, REAL, REAL, INT)
def _classify(
    ranges: Any,
    level: Any,
    yaws: Any,
    slopes: Any,
    nearest: float,
    limit: float,
    x: float,
    y: float,
    height: float,
    radius: float,
    open_run: int,
) -> Any:
    """Return a `Scan`'s lengths, kinds, near and noise. Drivers send 0, inf or `limit` for no return."""
    count = len(ranges)
    lengths = np.zeros(count)
    kinds = np.zeros(count, np.int8)
    near = np.zeros(count)
    for ray in range(count):
        value = ranges[ray]
        if value == 0 or value >= limit - _NEAR_LIMIT:
            lengths[ray], kinds[ray] = min(limit, FARTHEST) * level[ray], NO_RETURN
        elif value >= nearest and value > 0:
            length = min(value, FARTHEST) * level[ray]
            on_floor = slopes[ray] < -0.02 and height + slopes[ray] * length < _FLOOR * (1 + length)
            dist = math.hypot(x + length * math.cos(yaws[ray]), y + length * math.sin(yaws[ray]))
            if on_floor or dist >= radius:
                lengths[ray] = length
                kinds[ray] = CLEAR if on_floor or value > FARTHEST else HIT
            else:
                near[ray] = length
        if kinds[ray] == NO_RETURN and slopes[ray] < -0.02:  # It should have met the floor: a drop, perhaps.
            lengths[ray] = min(lengths[ray], max(height, 0) / -slopes[ray])

    start = 0
    while start < count:
        stop = start
        while stop < count and (kinds[stop] == NO_RETURN or math.isnan(ranges[stop])):
            stop += 1
        before, after = max(start - 1, 0), min(stop, count - 1)
        if 0 < stop - start < open_run:
            kinds[start:stop] = NO_RETURN
            lengths[start:stop] = min(lengths[before], lengths[after])
        start = stop + 1

    bends, found = np.empty(count), 0
    for ray in range(1, count - 1):
        if kinds[ray - 1] == kinds[ray] == kinds[ray + 1] == HIT:
            bends[found] = abs(lengths[ray - 1] - 2 * lengths[ray] + lengths[ray + 1])
            found += 1
    # The median of that second difference is 1.65 standard deviations.
    noise = min(np.sort(bends[:found])[found // 2] / 1.65, _MAX_NOISE) if found else 0.0
    return lengths, kinds, near, noise
