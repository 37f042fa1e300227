"""Standing still for people."""

from __future__ import annotations

import math
from typing import Any, Callable

import numpy as np
import shapely

from namo_core.costmap.costmap import Costmap
from namo_core.costmap.routes import Router, goal_cells
from namo_core.values.geometry import Pose, bearing
from namo_core.values.ports import Ports
from namo_core.values.snapshot import Goal, Snapshot
from namo_decision.logbook import Logbook
from namo_decision.memory import Memory

POLITE = 0.8
"""The robot stops this many metres short of someone."""
LINGER_S = 15.0
"""After so long, the robot looks for another way."""

_CLOSE = 0.3
"""In a crowd that does not thin, it goes on unless someone is this near."""
_STEP_S = 0.5
_SIDESTEP_S, _SIDESTEP_M = 2.0, 2.0
"""After so many seconds it drives round someone who stands still, if that is no more than so many metres further."""
_BODY = 0.7
_BEHIND = -0.35
"""The cosine beyond which someone is behind the robot."""


class Courtesy:
    def __init__(self, ports: Ports, memory: Memory, log: Logbook, patience: float) -> None:
        self.passers, self._barriers, self._ports, self._log = memory.passers, memory.barriers, ports, log
        self._linger = min(LINGER_S, patience)
        self._bold_until = -math.inf

    def look(self) -> Snapshot:
        """The map with everybody in it, and the barriers."""
        snapshot = self._ports.maps.snapshot()
        self.passers.note(snapshot, self._ports.executor.now())
        return self._barriers.drawn_on(snapshot)

    def calm(self) -> Snapshot:
        """The map without those who will probably leave."""
        return self.passers.without(self.look())

    def wait(self, seconds: float) -> None:
        with self._log.clock.set(running=False):
            self._ports.executor.wait(seconds)

    def in_the_way(self, pose: Pose, ahead: Any, radius: float) -> Any:
        """The points of those who stand on the (n, 2) points `ahead`, or walk near. For the last `look`."""
        passers = self.passers
        near = passers.near(pose, radius + POLITE)
        if not len(near) or not len(ahead):
            return near[:0]
        on_route = near[(np.linalg.norm(near[:, None] - ahead, axis=-1) < radius).any(axis=1)]
        if len(on_route):
            return on_route
        heading = ahead[min(len(ahead) - 1, 4)] - pose.point
        offsets = near - pose.point
        away = np.hypot(*offsets.T)
        is_bold = self._ports.executor.now() < self._bold_until
        is_near = away < radius + (_CLOSE if is_bold else POLITE)
        walking = passers.moving(near[is_near & (offsets @ heading >= _BEHIND * away * np.hypot(*heading))])
        return walking if passers.is_something(walking) else near[:0]

    def give_way(self, costmap: Costmap, blocking: Callable[[], Any]) -> bool:
        """Wait while `blocking` gives points. False if they stay, so that the route needs planning again."""
        for step in range(1, math.ceil(self._linger / _STEP_S) + 1):
            self.wait(_STEP_S)
            points = blocking()
            if not len(points):
                return True
            is_due = step * _STEP_S % _SIDESTEP_S == 0
            if is_due and not len(self.passers.moving(points)) and self._has_way_round(costmap, points[0]):
                break
        points = blocking()
        if not len(points):
            return True
        self._bold_until = self._ports.executor.now() + LINGER_S
        self.passers.settle(points[0], _BODY)
        return False

    def clear(self, area: shapely.Geometry) -> bool:
        """Wait until nobody is on or beside the floor that an object is to take. False if someone stays."""
        for is_last in [False] * math.ceil(self._linger / _STEP_S) + [True]:
            self.look()
            inside = self._within(area, _CLOSE / 2)
            if not self.passers.is_something(inside):
                return True
            if is_last:
                self.passers.settle(inside[0], _BODY)
            else:
                self.wait(_STEP_S)
        return False

    def is_beside(self, area: shapely.Geometry) -> bool:
        """Whether someone is walking within touching distance of an area."""
        self.look()
        return self.passers.is_something(self.passers.moving(self._within(area, _CLOSE)))

    def _within(self, area: shapely.Geometry, metres: float) -> Any:
        points = self.passers.points
        return points[shapely.contains_xy(area.buffer(metres), points)] if len(points) else points

    def _has_way_round(self, planned_on: Costmap, point: Any) -> bool:
        costmap = Costmap(self.look(), planned_on.robot, planned_on)
        here, radius = costmap.snapshot.pose.point, costmap.robot.radius
        straight = math.dist(here, point) + _BODY + radius
        beyond = Goal(Pose(*here, bearing(here, point)).to_world((straight, 0)), radius)
        detour = Router().find(costmap, costmap.free_or_unknown, goal_cells(costmap.grid, beyond))
        return detour is not None and detour.length < straight + _SIDESTEP_M
