"""Where the robot has really been: the points of a round robot, or the poses of one with a footprint."""

from __future__ import annotations

from typing import List, Sequence, Tuple, Union

from namo_core.values.geometry import Path, Point, Pose, PosePath, path_length, wrap_angle

Place = Union[Point, Pose]
Trail = Tuple[Place, ...]

_LONGEST_TURN = 2.0
"""The longest turn between two poses, in radians. It is well short of a half turn, whose direction would be unclear."""


def points_of(trail: Sequence[Place]) -> Path:
    return tuple(Point(place.x, place.y) for place in trail)


def headings_of(trail: Sequence[Place]) -> Tuple[float, ...]:
    """Return the heading at each place, or nothing for a trail of points. A point among poses keeps the heading."""
    yaw = next((place.yaw for place in trail if isinstance(place, Pose)), None)
    if yaw is None:
        return ()
    headings = []
    for place in trail:
        yaw = place.yaw if isinstance(place, Pose) else yaw
        headings.append(yaw)
    return tuple(headings)


def track_of(path: Sequence[Place], headings: Sequence[float]) -> PosePath:
    """Return the poses with some positions and headings. There are none if there are no headings."""
    return tuple(Pose(place.x, place.y, heading) for place, heading in zip(path, headings))


def extend_track(track: List[Pose], pose: Pose) -> None:
    """Add a pose to a track. Of three poses in a row on one straight or one turn, the middle one is dropped."""
    if pose in track[-1:]:
        return
    if len(track) > 1 and _lies_between(track[-2], track[-1], pose):
        track.pop()
    track.append(pose)


class PoseLog:
    """Collects the poses that a robot passes, so that even motion by the shorter turn leads from each to the next."""

    def __init__(self, start: Pose) -> None:
        self._track = [start]

    def add(self, pose: Pose) -> None:
        last = self._track[-1]
        turn = wrap_angle(pose.yaw - last.yaw)
        if abs(turn) > _LONGEST_TURN:
            halfway = Pose((last.x + pose.x) / 2, (last.y + pose.y) / 2, wrap_angle(last.yaw + turn / 2))
            extend_track(self._track, halfway)
        extend_track(self._track, pose)

    def take(self) -> PosePath:
        """Return the poses so far, and begin anew from the last."""
        track, self._track = tuple(self._track), self._track[-1:]
        return track


def _lies_between(start: Pose, middle: Pose, end: Pose) -> bool:
    """Return whether three poses lie in order on one straight line, or on one turn on the spot that is not too long."""
    first_turn, second_turn = wrap_angle(middle.yaw - start.yaw), wrap_angle(end.yaw - middle.yaw)
    direct = path_length((start.point, end.point))
    through = path_length((start.point, middle.point, end.point))
    if through < 1e-9:
        return first_turn * second_turn > 0 and abs(first_turn + second_turn) < _LONGEST_TURN
    return through - direct < 1e-9 and max(abs(first_turn), abs(second_turn)) < 1e-6
