"""Plans a track through a narrow stretch, and watches the floor ahead while the robot follows it."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import NamedTuple, Optional

from namo_core.costmap.collision import CollisionChecker, NoTrack
from namo_core.costmap.headings import FINE_CELL_M
from namo_core.values.cause import Cause
from namo_core.values.footprint import poses_along
from namo_core.values.geometry import Path, Pose, PosePath, rest_of, split_path
from namo_core.values.snapshot import Robot, Snapshot
from namo_core.values.track_ahead import TrackAhead
from namo_decision.failures import TrackFailure, UnseenFailure
from namo_decision.reporting import place_text

_DETOUR_IN_RADII = 3
"""A track may leave the box round its path by so many radii, to find room to turn."""
_IN_SIGHT_IN_RADII = 2
"""Floor that is still unknown within so many radii will not come into sight by driving on."""
_LEAST_PROGRESS_CELLS = 2
"""A track that unknown floor cuts short is followed only if it moves some point of the robot by so many cells."""


class Track(NamedTuple):
    """Poses over known floor. Unless `is_whole`, they end early, where the outline would cover unknown floor."""

    poses: PosePath
    is_whole: bool


def plan_track(snapshot: Snapshot, robot: Robot, path: Path, yaw: Optional[float] = None) -> Track:
    """Return a track from the robot's pose to the end of a path, and to `yaw`. Raises a `Failure` if there is none.

    The search takes unknown floor to be free, and its result is cut where that begins. If nothing is left, a second
    search avoids the unknown floor round the robot.
    """
    pose = snapshot.pose
    path = rest_of(path, pose.point)

    def checker(solid_unknown_m: float) -> CollisionChecker:
        reach = _DETOUR_IN_RADII * robot.radius
        return CollisionChecker(
            snapshot, robot, (pose.point, *path), reach, solid_unknown_m, standing_at=pose
        )

    optimistic = checker(0.0)
    try:
        poses = optimistic.find_track(pose, path, yaw)
    except NoTrack as error:
        ahead = split_path(rest_of(path, error.furthest.point), robot.radius / 2)[0][-1]
        message = f"no way was found to steer the robot through the narrow place at {place_text(ahead)}"
        raise TrackFailure(Cause.NO_TRACK, message, ahead) from error
    track = _over_known_floor(snapshot, robot, optimistic, poses)
    if track is None:
        with suppress(NoTrack):
            round_unknown = checker(_IN_SIGHT_IN_RADII * robot.radius).find_track(pose, path, yaw)
            track = _over_known_floor(snapshot, robot, optimistic, round_unknown)
    if track is None:
        unseen = optimistic.unknown_near((optimistic.known_part(poses) or poses[:1])[-1])
        raise UnseenFailure(
            Cause.ROUTE_UNSEEN, "the way leads past a place that the robot cannot see into", unseen
        )
    return track


def _over_known_floor(
    snapshot: Snapshot, robot: Robot, checker: CollisionChecker, poses: PosePath
) -> Optional[Track]:
    """Return a track as far as its floor is known, or None if that is too short to be worth following."""
    part = checker.known_part(poses)
    if part == poses or len(poses_along(robot, part, snapshot.grid.resolution)) > _LEAST_PROGRESS_CELLS + 1:
        return Track(part, part == poses)
    return None


def has_room_to_turn(snapshot: Snapshot, robot: Robot, yaw: float) -> bool:
    """Return whether the robot can turn on the spot to a yaw, by the shorter way, and touch nothing that is known."""
    pose = snapshot.pose
    if not robot.footprint:
        return True
    return CollisionChecker(snapshot, robot, (pose.point,), standing_at=pose).allows(
        (pose, Pose(*pose.point, yaw))
    )


class TrackMonitor:
    """Says whether the next stretch of a track is still free.

    A track that was planned from afar may rest on a map that was a cell off, which is more than the robot's margin. So
    the track must keep half of that margin on each newer map, or be planned anew. Within one radius of its start a
    whole cell is forgiven, so that a cell that flickers cannot keep the robot in one place.
    """

    def __init__(self, planned_on: Snapshot, robot: Robot, track: PosePath) -> None:
        self._planned_on, self._ahead = planned_on, TrackAhead(track, robot.radius)
        self._start, self._radius = track[0].point, robot.radius
        self._near_start = robot.shrunk(max(planned_on.grid.resolution, robot.margin / 2))
        self._further_on = robot.shrunk(max(FINE_CELL_M, robot.margin) / 2)

    def is_free(self, snapshot: Snapshot) -> bool:
        self._ahead.advance_to(snapshot.pose)
        if snapshot.occupancy is self._planned_on.occupancy and snapshot.objects == self._planned_on.objects:
            return True
        poses = self._ahead.poses
        points = [pose.point for pose in poses]
        is_near_start = math.dist(snapshot.pose.point, self._start) < self._radius
        robot = self._near_start if is_near_start else self._further_on
        return CollisionChecker(snapshot, robot, points, standing_at=poses[0]).allows(poses)
