"""Driving along a path, while watching the floor ahead."""

from __future__ import annotations

import math
from enum import Enum, auto
from functools import partial
from typing import Callable, NamedTuple, Optional

import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.costmap.routes import Route
from namo_core.costmap.zones import zones_near
from namo_core.errors import BaseBlocked, StepFailed
from namo_core.kernels.dilation import disc, first_near
from namo_core.values.cause import Cause
from namo_core.values.geometry import Path, Point, Pose, path_length, rest_of
from namo_core.values.grid import OCCUPIED
from namo_core.values.ports import Executor
from namo_core.values.snapshot import Snapshot
from namo_core.values.zones import Zones
from namo_decision.control.along_route import cells_ahead, index_ahead
from namo_decision.control.narrow_places import Stretch, stretches_of
from namo_decision.control.tracks import TrackMonitor, plan_track
from namo_decision.control.yielding import YieldToPeople
from namo_decision.failures import DriveFailure, Failure
from namo_decision.layers.layered_map import LayeredMap
from namo_decision.recorder import RunRecorder

_LOOK_AHEAD_IN_RADII = 5
"""So much of the path ahead is checked against each new map, in robot radii."""
_LEFT_IN_RADII = 3
"""The failures at a place are forgotten once a drive ends so many radii from it. A recovery's short move keeps them."""
_ZONE_REACH_IN_RADII = 2
"""A drive is planned anew if a keep-out zone is added within so many radii of its path."""


class _Stop(Enum):
    """Why a drive ended."""

    ARRIVED = auto()
    PERSON = auto()
    OBSTACLE = auto()
    NEW_ZONE = auto()


class _Motion(NamedTuple):
    """A step of the executor. `run` takes its `is_clear`, and `is_free` checks the floor ahead in a new snapshot."""

    run: Callable[[Callable[[], bool]], None]
    is_free: Callable[[Snapshot], bool]
    is_whole: bool = True
    """Whether the step leads all the way to the end of its stretch."""


class PathFollower:
    """Sends paths to the executor, and records what was driven. A drive that fails raises a `Failure`.

    Where a robot with a footprint has no room to turn, the executor gets a track of poses in place of the path.
    """

    def __init__(
        self, executor: Executor, layered_map: LayeredMap, people: YieldToPeople, recorder: RunRecorder
    ) -> None:
        self._executor, self._map = executor, layered_map
        self._people, self._recorder = people, recorder
        self._failed_at: Optional[Point] = None
        self._failures_here = 0

    def drive(
        self, costmap: Costmap, path: Path, blend: bool = False, onward: Path = (), end: Optional[Pose] = None
    ) -> bool:
        """Drive a path that was planned on a costmap, and wait for people on the way.

        `onward` is how the route goes on after the path, where the robot must keep its distance from people too.
        `end` is the pose in which the robot must arrive if it has no room to turn there. Return False if the robot
        stopped early, because an obstacle, a zone or unknown floor turned up, or someone stayed in the way.
        """
        stretches = stretches_of(costmap, path, onward, end)
        for stretch in stretches:
            if stretch.is_narrow and stretch is not stretches[0] and self._has_closed(costmap, stretch.path):
                return False
            if not self._drive_stretch(costmap, stretch, blend and stretch is stretches[-1]):
                return False
        return True

    def drive_route(self, costmap: Costmap, route: Route) -> bool:
        """Step out of the inflation if need be, and then `drive` a whole route."""
        return self.drive(costmap, costmap.after_escape(route.path))

    def wait_until_stopped(self) -> bool:
        """Let a blended drive finish. Return False if none was under way."""
        if not self._executor.wait_until_stopped():
            return False
        self._recorder.drove(self._executor.take_trail())
        return True

    def _has_closed(self, planned_on: Costmap, path: Path) -> bool:
        """Return whether what the robot has seen on its way to a path leaves no room for it there."""
        now = self._map.fresh_costmap(planned_on)
        return now.grid != planned_on.grid or not now.can_follow(
            now.free_or_unknown, Route(now.grid, path).cells
        )

    def _drive_stretch(self, costmap: Costmap, stretch: Stretch, blend: bool = False) -> bool:
        path = stretch.path
        while stretch.yaw is not None or path_length(path) > 1e-9:
            # The step out of the inflation would never pass a check for obstacles, so it is left out of the route.
            escapes = len(costmap.escape_path) > 1 and path[:2] == costmap.escape_path
            route = Route(costmap.grid, path[1:] if escapes else path)
            watched = Route(costmap.grid, route.path + stretch.onward) if stretch.onward else route
            if not (self._people.sees_anyone and self._is_someone_on(costmap, watched, self._map.update())):
                if stretch.is_narrow:
                    motion = self._along_track(costmap, path, stretch.yaw)
                else:
                    drive = partial(self._executor.drive, path, blend=blend)
                    motion = _Motion(drive, partial(_is_still_free, costmap, route))
                stop = self._move(costmap, motion, path, route, watched)
                if stop is not _Stop.PERSON:
                    return stop is _Stop.ARRIVED and motion.is_whole
            self.wait_until_stopped()
            if not self._people.wait_for_route(costmap, watched):
                return False
            path = rest_of(path, self._map.update().pose.point)
        return True

    def _along_track(self, costmap: Costmap, path: Path, yaw: Optional[float]) -> _Motion:
        """Stop, and plan a track along a path from where the robot really stands."""
        self.wait_until_stopped()
        snapshot = self._map.update()
        track = plan_track(snapshot, costmap.robot, path, yaw)
        monitor = TrackMonitor(snapshot, costmap.robot, track.poses)
        return _Motion(partial(self._executor.follow, track.poses), monitor.is_free, track.is_whole)

    def _move(self, costmap: Costmap, motion: _Motion, path: Path, route: Route, watched: Route) -> _Stop:
        """Run one motion along a path, checking the floor ahead for obstacles and `watched` for people."""
        stop, zones = _Stop.ARRIVED, self._map.zones.zones

        def is_clear() -> bool:
            nonlocal stop
            if stop is _Stop.ARRIVED:
                snapshot = self._map.update()
                if self._is_someone_on(costmap, watched, snapshot):
                    stop = _Stop.PERSON
                elif not motion.is_free(snapshot):
                    stop = _Stop.OBSTACLE
                elif self._has_new_zone_near(path, snapshot.pose.point, costmap.robot.radius, zones):
                    stop = _Stop.NEW_ZONE
            return stop is _Stop.ARRIVED

        try:
            try:
                motion.run(is_clear)
            finally:
                trail = self._executor.take_trail()
                self._recorder.drove(trail)
        except StepFailed as error:
            raise self._failure_of(error, costmap, route) from error
        if (
            trail
            and self._failed_at
            and math.dist(trail[-1][:2], self._failed_at) > _LEFT_IN_RADII * costmap.robot.radius
        ):
            self._failed_at = None
        return stop

    def _has_new_zone_near(self, path: Path, here: Point, radius: float, known: Zones) -> bool:
        """Return whether a keep-out zone has been added near the rest of a path. The map for move_base lacks it."""
        added = self._map.zones.added_since(known).keep_out
        if not added:
            return False
        return bool(zones_near(added, shapely.LineString(rest_of(path, here)), _ZONE_REACH_IN_RADII * radius))

    def _failure_of(self, error: StepFailed, costmap: Costmap, route: Route) -> Failure:
        """Find the cause of a failed drive, and count it. The count starts again at each new place."""
        radius, snapshot = costmap.robot.radius, self._map.update()
        if self._is_someone_on(costmap, route, snapshot):
            return Failure(Cause.PERSON_IN_THE_WAY, str(error))
        here = snapshot.pose.point
        is_same_place = self._failed_at is not None and math.dist(here, self._failed_at) <= radius
        self._failed_at, self._failures_here = here, self._failures_here + 1 if is_same_place else 1
        ahead = route.grid.center(route.cell(index_ahead(route, here, radius)))
        cause = Cause.BASE_BLOCKED if isinstance(error, BaseBlocked) else Cause.DRIVE_FAILED
        return DriveFailure(cause, str(error), self._failures_here, route, ahead)

    def _is_someone_on(self, costmap: Costmap, route: Route, snapshot: Snapshot) -> bool:
        return len(self._people.in_the_way(route, snapshot.pose, costmap.robot)) > 0


def _is_still_free(planned_on: Costmap, route: Route, snapshot: Snapshot) -> bool:
    """Return whether the next stretch of a route is free in a newer snapshot, give or take mapping noise."""
    grid, robot = snapshot.grid, planned_on.robot
    if grid != route.grid:
        return False
    radius = max(robot.radius - max(grid.resolution, robot.margin / 2), grid.resolution / 2)
    cells = cells_ahead(route, snapshot.pose.point, _LOOK_AHEAD_IN_RADII * robot.radius)
    if first_near(snapshot.occupancy, OCCUPIED, cells, disc(grid.span(radius)))[0] < len(cells):
        return False
    if snapshot.objects is planned_on.objects:
        return True
    moved = set(snapshot.objects).difference(planned_on.objects)
    return not any(len(inflate(grid, item, radius).indices_in(cells)) for item in moved)
