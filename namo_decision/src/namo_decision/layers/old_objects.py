"""The layer of old objects: those that the robot has not had in sight since it took up the current goal."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import List, Optional, Set

import shapely

from namo_core.costmap.raster import rasterize_all
from namo_core.costmap.routes import Route
from namo_core.values.geometry import Pose, bearing, wrap_angle
from namo_core.values.grid import FREE, OCCUPIED, UNKNOWN, Mask
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Snapshot
from namo_decision.events import Event

_VIEW_SPACING_M, _VIEW_SPACING_RAD = 0.25, 0.3
"""A pose is noted as a new view once the robot has driven or turned so far."""


class OldObjectLayer:
    """Takes old objects off the map on request, and makes their floor unknown until they come into sight.

    Someone may have moved them. The robot then treats their places like any hidden floor: it goes to look, or it tries
    a push. An object is in sight if nothing hides its centre from a pose that faces it, within `sight_m` metres.
    """

    def __init__(self, sight_m: float) -> None:
        self._sight_m, self._fov = sight_m, math.tau
        self._latest: Optional[Snapshot] = None
        self._start_goal()

    def _start_goal(self) -> None:
        self._old: Set[str] = {item.id for item in self._latest.objects} if self._latest else set()
        self._views: List[Pose] = []
        self._hidden: Set[str] = set()

    def update(self, snapshot: Snapshot) -> None:
        """Note where the robot has looked from, and put back the objects that it now has in sight."""
        self._latest, pose = snapshot, snapshot.pose
        if self._old and not (self._views and _is_same_view(self._views[-1], pose)):
            self._views.append(pose)
        self._hidden = {
            item.id
            for item in snapshot.objects
            if item.id in self._hidden and not self._sees(snapshot, pose, item)
        }

    def hide(self, fov: float) -> bool:
        """Take the old objects off the map, once for each goal. Return False if there are none.

        `fov` is the angle in which the robot detects objects.
        """
        snapshot, old, self._old, self._fov = self._latest, self._old, set(), fov
        if snapshot is None:
            return False
        unseen = {
            item.id
            for item in snapshot.objects
            if item.id in old and not any(self._sees(snapshot, pose, item) for pose in self._views)
        }
        self._hidden |= unseen
        return bool(unseen)

    @property
    def hidden(self) -> List[MapObject]:
        """The objects that are off the map, as mapping last had them."""
        return [item for item in self._latest.objects if item.id in self._hidden] if self._latest else []

    def apply(self, snapshot: Snapshot) -> Snapshot:
        hidden = [item for item in snapshot.objects if item.id in self._hidden]
        if not hidden:
            return snapshot
        occupancy = snapshot.occupancy.copy()
        floor: Mask = rasterize_all(snapshot.grid, (item.footprint for item in hidden))
        occupancy[floor & (occupancy == FREE)] = UNKNOWN
        objects = tuple(item for item in snapshot.objects if item not in hidden)
        return replace(snapshot, occupancy=occupancy, objects=objects)

    def reset(self, event: Event) -> None:
        if event is Event.NEW_MAP:
            self._latest = None
        if event in (Event.NEW_GOAL, Event.RUN_ENDED, Event.NEW_MAP):
            self._start_goal()

    def _sees(self, snapshot: Snapshot, pose: Pose, item: MapObject) -> bool:
        grid, line = snapshot.grid, (pose.point, item.pose.point)
        if math.dist(*line) > self._sight_m or abs(wrap_angle(bearing(*line) - pose.yaw)) > self._fov / 2:
            return False
        if not all(grid.contains(grid.cell(point)) for point in line):
            return False
        others = [shapely.Polygon(other.footprint) for other in snapshot.objects if other.id != item.id]
        is_behind_wall = (Route(grid, line).read(snapshot.occupancy) == OCCUPIED).any()
        return not (is_behind_wall or shapely.intersects(shapely.LineString(line), others).any())


def _is_same_view(one: Pose, other: Pose) -> bool:
    return (
        math.dist(one.point, other.point) < _VIEW_SPACING_M
        and abs(wrap_angle(one.yaw - other.yaw)) < _VIEW_SPACING_RAD
    )
