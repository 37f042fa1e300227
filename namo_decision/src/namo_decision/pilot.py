"""Driving and looking, within known free space."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Callable, List, Optional, Set, Tuple

import numpy as np

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.raster import inflate
from namo_core.costmap.routes import Route, Router
from namo_core.errors import BaseBlocked, StepFailed
from namo_core.kernels.dilation import disc, first_near
from namo_core.values.geometry import Path, Point, Pose, bearing, path_length, rest_of, split_path, wrap_angle
from namo_core.values.grid import OCCUPIED, Cell, Cells
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Goal, Snapshot, Task
from namo_decision.barriers import Barriers
from namo_decision.courtesy import POLITE, Courtesy
from namo_decision.doubts import Doubts
from namo_decision.logbook import Logbook
from namo_decision.viewpoints import any_in_sight, places_that_see, way_to_viewpoint, worth_a_look

_VIEW_OVERLAP = 0.8
_PEEKS = 4
_SEEN_ON_THE_WAY = 0.2
"""The robot need not turn to hidden cells if this share of them has become known while it drove."""
_AHEAD = 0.3
"""Even a narrow laser sees this far to each side of its axis, in radians."""
_FAILURES_BEFORE_REROUTING = 3
_BARRIERS_AT_ONE_PLACE = 4


class Pilot:
    def __init__(
        self,
        task: Task,
        ports: Ports,
        router: Router,
        doubts: Doubts,
        log: Logbook,
        courtesy: Courtesy,
        barriers: Barriers,
        tell: Callable[[Costmap, str], None],
    ) -> None:
        """`tell` reports to the user what the robot is about to look at."""
        self._task, self._ports, self._doubts, self._log = task, ports, doubts, log
        self.courtesy, self._barriers = courtesy, barriers
        self._router, self._tell = router, tell
        self._peeks: List[Tuple[Point, Point]] = []
        self._views: Set[Tuple[Cell, int]] = set()
        self._spins: Set[Tuple[int, int]] = set()
        self._is_giving_way = False
        self.failures = 0
        """Drives in a row that have failed in one place."""

    def advance(self, costmap: Costmap, route: Route, limit_m: float, goal: Goal) -> None:
        """Follow a route as far as it is safe, at most `limit_m`. If unknown cells stop the robot, look at them."""
        radius, cell = costmap.robot.radius, costmap.grid.resolution
        ahead = route.cells[: route.index_at(limit_m + 2 * cell) + 1]
        count, unknown = costmap.first_blocked(ahead)
        reach = limit_m if count == len(ahead) else min(limit_m, _middle_of_last(route, count))
        if unknown is not None and reach < radius and self._face_unseen(costmap, unknown):
            return
        path = costmap.escape_path[:-1] + split_path(route.path, reach)[0]
        if reach >= route.length:
            path = self._into_goal(costmap, path, goal)
        before = self._log.distance_m
        if unknown is None or path_length(path) >= cell / 2:
            self.drive(costmap, path, roll_on=2 * radius < reach < route.length - radius)
        # A real base does not move for a goal within its tolerance, so judge by what was driven.
        stalled = self._log.distance_m - before < cell / 2
        if unknown is not None and stalled:
            unseen = np.array([unknown])
            if not (
                self._spin_for(costmap, unseen) or self.peek(costmap, unseen, "over which the route leads")
            ):
                self._doubts.look_failed(costmap, unknown)

    def peek(self, costmap: Costmap, unseen: Cells, why: str, least_m2: float = 0.0) -> bool:
        """Drive to where hidden cells should be in sight. False if there is no such place, or enough were tried.

        `why` tells the user what those cells are needed for. The place must show at least `least_m2` of them.
        """
        if not len(unseen):
            return False
        grid, reach = costmap.grid, 3 * costmap.robot.radius
        subject = grid.center(unseen[len(unseen) // 2])
        tried = [place for place, other in self._peeks if math.dist(other, subject) < reach]
        route = (
            None if len(tried) >= _PEEKS else way_to_viewpoint(costmap, self._router, unseen, tried, least_m2)
        )
        if route is None:
            return False
        self._tell(costmap, f"looking at the floor at ({subject.x:.1f}, {subject.y:.1f}), {why}")
        self._peeks.append((route.path[-1], subject))
        if self.drive(costmap, costmap.escape_path[:-1] + route.path):
            now = Costmap(self.courtesy.calm(), costmap.robot, costmap)
            # A laser may have seen the cells on the way, though the camera faces elsewhere.
            if now.grid != grid or now.known[tuple(unseen.T)].mean() < _SEEN_ON_THE_WAY:
                self.face(now, subject)
        return True

    def _into_goal(self, costmap: Costmap, path: Path, goal: Goal) -> Path:
        """A route ends on the goal's rim, and a real base stops short. Aim half-way in, if that is safe, and with a
        pose that may be off, at the centre."""
        end = path[-1]
        extra = math.dist(end, goal.center) - (0 if costmap.robot.margin else goal.radius / 2)
        if not 0 < extra <= goal.radius + costmap.grid.resolution:
            return path
        further = Route(costmap.grid, split_path((end, goal.center), extra)[0])
        inside = costmap.grid.contains(further.cell(-1))
        safe = inside and costmap.first_blocked(further.cells)[0] == len(further.cells)
        return (*path, further.path[-1]) if safe else path

    def drive(self, costmap: Costmap, path: Path, roll_on: bool = False) -> bool:
        """Whether the robot got to the end. It waits for people, and stops early if something else turns up."""
        courtesy, radius = self.courtesy, costmap.robot.radius
        while path_length(path) > 1e-9:
            route = Route(
                costmap.grid,
                path[1:] if len(costmap.escape_path) > 1 and path[:2] == costmap.escape_path else path,
            )
            if not len(courtesy.passers.points) or not len(self._passers_on(route, radius)):
                if self._follow(costmap, path, route, roll_on):
                    break
                if not self._is_giving_way:
                    return False
            self.wait_until_stopped()
            if not courtesy.give_way(costmap, partial(self._passers_on, route, radius)):
                return False
            path = rest_of(path, courtesy.look().pose.point)
        return True

    def wait_until_stopped(self) -> bool:
        """Finish a drive that rolls on. False if there was none."""
        executor = self._ports.executor
        with self._log.clock.set(running=False):
            if not executor.wait_until_stopped():
                return False
        self._log.drove(executor.take_trail())
        return True

    def _follow(self, costmap: Costmap, path: Path, route: Route, roll_on: bool) -> bool:
        log, executor, radius, stopped = self._log, self._ports.executor, costmap.robot.radius, False
        self._is_giving_way = False

        def is_clear() -> bool:
            nonlocal stopped
            with log.clock.set(running=True):
                if not stopped:
                    snapshot = self.courtesy.look()
                    self._is_giving_way = len(self._passers_on(route, radius, snapshot)) > 0
                    stopped = self._is_giving_way or not self._is_clear(
                        costmap, route, self.courtesy.passers.without(snapshot)
                    )
            return not stopped

        try:
            try:
                with log.clock.set(running=False):
                    executor.drive(path, is_clear, roll_on)
            finally:
                trail = executor.take_trail()
                log.drove(trail)
        except StepFailed as failure:
            self._note_failure(costmap, route, trail, isinstance(failure, BaseBlocked))
            raise
        self.failures = 0
        return not stopped

    def _note_failure(self, costmap: Costmap, route: Route, trail: Path, was_halted: bool) -> None:
        radius, snapshot = costmap.robot.radius, self.courtesy.look()
        if len(self._passers_on(route, radius, snapshot)):
            self.courtesy.wait(1.0)
            return
        passers, touching = self.courtesy.passers, radius + 2 * costmap.grid.resolution
        # The route may only graze what holds the base up.
        if was_halted and len(passers.near(snapshot.pose, touching)):
            passers.settle(snapshot.pose.point, touching + radius)
        got_on = bool(trail) and math.dist(trail[0], trail[-1]) > radius
        self.failures = 1 if got_on else self.failures + 1
        here = snapshot.pose.point
        ahead = route.index_at(route.along[_nearest(route, here)] + radius)
        towards = route.grid.center(route.cell(ahead))
        if was_halted and math.dist(here, towards) > radius / 2 and self.failures <= _BARRIERS_AT_ONE_PLACE:
            self._barriers.stopped(Pose(*here, bearing(here, towards)), _barrier_distance(costmap))
        elif self.failures % _FAILURES_BEFORE_REROUTING == 0 and route.length > radius:
            self._doubts.drive_failed(costmap, route.cell(ahead))

    def _passers_on(self, route: Route, radius: float, snapshot: Optional[Snapshot] = None) -> Any:
        """The points of those who keep the robot from driving on."""
        pose, passers = (snapshot or self.courtesy.look()).pose, self.courtesy.passers
        if not len(passers.points):
            return passers.points
        here, grid = _nearest(route, pose.point), route.grid
        ahead = route.cells[here + 1 : route.index_at(route.along[here] + POLITE) + 1]
        return self.courtesy.in_the_way(pose, grid.centers(ahead), max(radius - grid.resolution, radius / 2))

    def _is_clear(self, planned_on: Costmap, route: Route, snapshot: Snapshot) -> bool:
        """Whether the next stretch is still free, give or take mapping noise."""
        grid = snapshot.grid
        if grid != route.grid:
            return False
        robot = planned_on.robot
        radius = max(robot.radius - max(grid.resolution, robot.margin / 2), grid.resolution / 2)
        here = _nearest(route, snapshot.pose.point)
        cells = route.cells[here + 1 : route.index_at(route.along[here] + 5 * robot.radius) + 1]
        if first_near(snapshot.occupancy, OCCUPIED, cells, disc(grid.span(radius)))[0] < len(cells):
            return False
        if snapshot.objects is planned_on.objects:
            return True
        changed = set(snapshot.objects).difference(planned_on.objects)
        return not any(len(inflate(grid, item, radius).indices_in(cells)) for item in changed)

    def face(self, costmap: Costmap, point: Point) -> bool:
        """Turn to a point, unless the robot sees that way or has looked that way from here. True if it turned."""
        pose, fov = costmap.snapshot.pose, costmap.robot.fov
        yaw = bearing(pose, point)
        if fov >= math.tau or abs(wrap_angle(yaw - pose.yaw)) < _VIEW_OVERLAP * fov / 4:
            return False
        return self._turn(costmap, yaw)

    def look_at(self, costmap: Costmap, point: Point) -> None:
        """Turn to a point, whatever the robot has seen before. A laser may have a blind side that nobody told us of."""
        yaw = bearing(costmap.snapshot.pose, point)
        if abs(wrap_angle(yaw - costmap.snapshot.pose.yaw)) > _AHEAD:
            with self._log.clock.set(running=False):
                self._ports.executor.turn(yaw)

    def way_to_see(self, costmap: Costmap, point: Point, distance: float) -> Optional[Route]:
        """To the nearest place that is about `distance` from a point, with no wall in between."""
        ends = places_that_see(costmap, point, distance)
        return self._router.find(costmap, costmap.known_free, ends) if len(ends) else None

    def look_around(self, costmap: Costmap) -> bool:
        """Turn full circle, unless the robot has done so here. True if it turned."""
        fov, start = costmap.robot.fov, costmap.snapshot.pose.yaw
        if fov >= math.tau:
            return self._spin_for(costmap, worth_a_look(costmap))
        views = math.ceil(math.tau / (_VIEW_OVERLAP * fov))
        turned = [self._turn(costmap, start + view * math.tau / views) for view in range(1, views)]
        return any(turned)

    def _face_unseen(self, costmap: Costmap, cell: Cell) -> bool:
        point, pose = costmap.grid.center(cell), costmap.snapshot.pose
        if costmap.robot.fov < math.tau:
            return self.face(costmap, point)
        aside = abs(wrap_angle(bearing(pose, point) - pose.yaw)) > _AHEAD
        return aside and any_in_sight(costmap, np.array([cell])) and self._turn(costmap, bearing(pose, point))

    def _spin_for(self, costmap: Costmap, cells: Cells) -> bool:
        """Floor in plain sight that stays unseen shows a blind side, which nobody need have told us of."""
        pose, size = costmap.snapshot.pose, costmap.robot.radius / 2
        spot = (int(pose.x // size), int(pose.y // size))
        if costmap.robot.fov < math.tau or spot in self._spins or not any_in_sight(costmap, cells):
            return False
        self._spins.add(spot)
        with self._log.clock.set(running=False):
            for third in (1, 2, 3):
                self._ports.executor.turn(wrap_angle(pose.yaw + third * math.tau / 3))
        return True

    def forget_views(self) -> None:
        """Something has moved, so looking again may show more."""
        self._views.clear()
        self._peeks.clear()
        self._spins.clear()

    def _turn(self, costmap: Costmap, yaw: float) -> bool:
        yaw = wrap_angle(yaw)
        view = (costmap.grid.cell(costmap.snapshot.pose.point), round(yaw / (costmap.robot.fov / 4)))
        if view in self._views:
            return False
        self._views.add(view)
        with self._log.clock.set(running=False):
            self._ports.executor.turn(yaw)
        return True


def _barrier_distance(costmap: Costmap) -> float:
    """Far enough for the robot to stand clear of the barrier's cells."""
    return costmap.robot.radius + 2 * costmap.grid.resolution


def _nearest(route: Route, point: Point) -> int:
    return int(np.square(route.cells - route.grid.cell(point)).sum(axis=1).argmin())


def _middle_of_last(route: Route, count: int) -> float:
    """How far along the route the robot is well inside one of its first `count` cells: the last such place."""
    for index in range(count - 1, 0, -1):
        if route.along[index + 1] - route.along[index] > route.grid.resolution / 10:
            return float(route.along[index] + route.along[index + 1]) / 2
    return 0.0
