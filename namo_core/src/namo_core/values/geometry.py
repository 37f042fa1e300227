"""Points, poses and polylines, in metres and radians (REP 103)."""

from __future__ import annotations

import math
from typing import NamedTuple, Sequence, Tuple


class Point(NamedTuple):
    """A position in metres."""

    x: float
    y: float


class Pose(NamedTuple):
    """A position in metres, and a yaw counter-clockwise from +x."""

    x: float
    y: float
    yaw: float = 0.0

    @property
    def point(self) -> Point:
        return Point(self.x, self.y)

    def to_world(self, local: Sequence[float]) -> Point:
        """Return the world position of a point that is given in this pose's frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Point(self.x + cos * local[0] - sin * local[1], self.y + sin * local[0] + cos * local[1])

    def to_local(self, world: Sequence[float]) -> Point:
        """Return a world position in this pose's frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        dx, dy = world[0] - self.x, world[1] - self.y
        return Point(cos * dx + sin * dy, cos * dy - sin * dx)

    def compose(self, local: Pose) -> Pose:
        """Return the world pose of a pose that is given in this pose's frame."""
        return Pose(*self.to_world(local), self.yaw + local.yaw)

    @property
    def inverse(self) -> Pose:
        """The pose of the world's origin in this pose's frame."""
        return Pose(*self.to_local((0, 0)), -self.yaw)


Path = Tuple[Point, ...]
"""A polyline for the robot's centre."""

PosePath = Tuple[Pose, ...]
"""A path with the robot's headings. Between two poses all three numbers change evenly."""

Outline = Tuple[Point, ...]
"""The corners of a simple polygon, the first not repeated."""


def rectangle(length: float, width: float) -> Outline:
    """Return the outline of a rectangle about the origin, with its length along x."""
    x, y = length / 2, width / 2
    return (Point(-x, -y), Point(x, -y), Point(x, y), Point(-x, y))


def wrap_angle(angle: float) -> float:
    """Return the same direction as an angle in [-pi, pi]."""
    return math.remainder(angle, math.tau)


def bearing(start: Sequence[float], end: Sequence[float]) -> float:
    """Return the yaw that faces `end` from `start`."""
    return math.atan2(end[1] - start[1], end[0] - start[0])


def distance_to_segment(point: Point, start: Point, end: Point) -> float:
    along, aside = Pose(*start, bearing(start, end)).to_local(point)
    return math.hypot(max(-along, along - math.dist(start, end), 0), aside)


def path_length(path: Sequence[Point]) -> float:
    return math.fsum(map(math.dist, path, path[1:]))


def split_path(path: Path, distance: float) -> Tuple[Path, Path]:
    """Return the first `distance` metres of a path, and the rest. Both have the point of the cut."""
    for index, (start, end) in enumerate(zip(path, path[1:])):
        length = math.dist(start, end)
        if distance < length:
            share = distance / length
            cut = Point(start.x + share * (end.x - start.x), start.y + share * (end.y - start.y))
            return (*path[: index + 1], cut), (cut, *path[index + 1 :])
        distance -= length
    return path, path[-1:]


def poses_between(start: Pose, end: Pose, arm: float, spacing: float) -> PosePath:
    """Return evenly spaced poses after `start`, up to and including `end`.

    From one to the next, no point within `arm` metres of the robot moves more than `spacing` metres.
    """
    turn = wrap_angle(end.yaw - start.yaw)
    count = max(math.ceil((math.dist(start.point, end.point) + arm * abs(turn)) / spacing), 1)
    shares = (step / count for step in range(1, count))
    inner = (
        Pose(
            start.x + share * (end.x - start.x), start.y + share * (end.y - start.y), start.yaw + share * turn
        )
        for share in shares
    )
    return (*inner, end)


def interpolated(track: PosePath, arm: float, spacing: float) -> PosePath:
    """Return a track with the `poses_between` of each of its legs added."""
    legs = zip(track, track[1:])
    return track[:1] + tuple(pose for leg in legs for pose in poses_between(*leg, arm, spacing))


def rest_of_track(track: PosePath, pose: Pose) -> PosePath:
    """Return a track from its pose that is nearest to `pose` on. A radian of heading counts as a metre."""

    def distance_to(other: Pose) -> float:
        return math.dist(pose.point, other.point) + abs(wrap_angle(pose.yaw - other.yaw))

    on_legs = [
        (each, index)
        for index, leg in enumerate(zip(track, track[1:]))
        for each in (leg[0], *poses_between(*leg, arm=1.0, spacing=0.01))
    ]
    nearest, index = min(on_legs, key=lambda pair: distance_to(pair[0]), default=(track[0], 0))
    return (nearest, *track[index + 1 :])


def rest_of(path: Path, point: Point) -> Path:
    """Return the path from a point beside `path` to the end of its nearest segment, and on from there."""

    def distance_to(index: int) -> float:
        return distance_to_segment(point, path[index], path[index + 1])

    return (point, *path[min(range(len(path) - 1), key=distance_to, default=-1) + 1 :])
