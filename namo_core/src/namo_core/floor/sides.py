"""The sides by which an object can be pushed, and how far it can slide from each."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Dict, Iterable, NamedTuple, Tuple

import numpy as np
import shapely

from namo_core.floor.free_space import FreeSpace
from namo_core.values.actions import FIRST_SIDE, RUN_UP
from namo_core.values.geometry import Outline, Point, Pose, bearing
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cells
from namo_core.values.objects import MapObject

_MOST_SIDES = 16
_GRAZE = 0.25
"""A cell is met when its centre comes within this many cells. It then overlaps by less than half a cell."""


class Lane(NamedTuple):
    """The line of a push: `frame` lies where it meets the object's side, with x ahead."""

    item: MapObject
    grasp: int
    frame: Pose

    def behind(self, metres: float) -> Point:
        return self.frame.to_world((-metres, 0))

    def pose_after(self, metres: float) -> Pose:
        """The object's. Rounding hides the last bit of sine and cosine, which differs between machines."""
        pose = self.item.pose
        x, y = Pose(*pose.point, self.frame.yaw).to_world((metres, 0))
        return Pose(round(x, 6), round(y, 6), pose.yaw)

    def along(self, pose: Pose) -> float:
        """How far ahead the object is at `pose`."""
        return Pose(*self.item.pose.point, self.frame.yaw).to_local(pose).x


@lru_cache(maxsize=64)
def sides_of(outline: Outline) -> Dict[int, Pose]:
    """By grasp, in the object's frame. A push goes through the centroid, square to the side that it meets."""
    corners, polygon = np.array(outline), shapely.Polygon(outline)
    centroid, found = polygon.centroid.coords[0], []
    for start, end in zip(corners.tolist(), np.roll(corners, -1, axis=0).tolist()):
        edge = Pose(start[0], start[1], bearing(start, end))
        along, inwards = edge.to_local(centroid)
        if 0 < along < math.dist(start, end) and inwards * (1 if polygon.exterior.is_ccw else -1) > 0:
            found.append(Pose(*edge.to_world((along, 0)), edge.yaw + math.copysign(math.pi / 2, inwards)))
    return dict(enumerate(found[:: len(found) // (_MOST_SIDES + 1) + 1], FIRST_SIDE))


@lru_cache(maxsize=64)
def sides_within_reach(outline: Outline, radius: float) -> Dict[int, Pose]:
    """Those that a disc can get to. In a recess it may touch something else first."""
    polygon = shapely.Polygon(outline)

    def is_open(side: Pose) -> bool:
        way_in = shapely.LineString([side.to_world((-radius - gap, 0)) for gap in (0, RUN_UP)])
        return bool(polygon.distance(way_in) > radius - 1e-6)

    return {grasp: side for grasp, side in sides_of(outline).items() if is_open(side)}


def lane_of(item: MapObject, grasp: int) -> Lane:
    return Lane(item, grasp, item.pose.compose(sides_of(item.kind.outline)[grasp]))


def travel_to_walls(space: FreeSpace, lane: Lane, limit: float) -> float:
    """How far the object slides, at most `limit`, before it comes within the robot's margin of an obstacle."""
    grid, margin = space.grid, space.robot.margin
    corners = grid.positions(lane.item.footprint)
    step = grid.positions([lane.behind(-1)])[0] - grid.positions([lane.frame.point])[0]
    for axis in (axis for axis in (0, 1) if abs(step[axis]) > 1e-6):
        room = grid.shape[axis] - corners[:, axis].max() if step[axis] > 0 else corners[:, axis].min()
        limit = min(limit, round(float(max(room - grid.span(margin), 0) / abs(step[axis])), 6))
    return _travel_to_cells(space, lane, limit, OCCUPIED, margin)


def travel_to_unknown(space: FreeSpace, lane: Lane, limit: float) -> float:
    return _travel_to_cells(space, lane, limit, UNKNOWN, 0.0)


def travel_to_objects(space: FreeSpace, lane: Lane, limit: float) -> Iterable[Tuple[float, MapObject]]:
    """Each object that it would meet within `limit`, and after how many metres."""
    cell, item = space.grid.resolution, lane.item
    gap = _GRAZE * cell + space.robot.margin
    for other in space.objects:
        ahead, aside = Pose(*item.pose.point, lane.frame.yaw).to_local(other.pose)
        reach = item.kind.extent + other.kind.extent + gap
        if other.id != item.id and abs(aside) < reach and -reach < ahead < limit + reach:
            rim = shapely.segmentize(shapely.linearrings(other.footprint), cell / 2)
            metres = _meetings(lane, shapely.get_coordinates(rim), gap).min()
            if metres < limit:
                yield float(metres), other


def unknown_ahead(space: FreeSpace, lane: Lane, metres: float) -> Cells:
    """The unknown cells that the object would slide over."""
    cells = _cells_near(space, lane, metres, UNKNOWN, 0.0)
    return cells[_meetings(lane, space.grid.centers(cells), _GRAZE * space.grid.resolution) < metres]


def _travel_to_cells(space: FreeSpace, lane: Lane, limit: float, value: int, margin: float) -> float:
    """Most lanes end soon, so the window grows in steps."""
    gap, metres = _GRAZE * space.grid.resolution + margin, 0.0
    while metres < limit:
        metres = min(max(3 * metres, 1.5), limit)
        cells = _cells_near(space, lane, metres, value, margin)
        met = _meetings(lane, space.grid.centers(cells), gap).min() if len(cells) else math.inf
        if met < metres:
            return float(met)
    return limit


def _cells_near(space: FreeSpace, lane: Lane, metres: float, value: int, margin: float) -> Cells:
    grid, item = space.grid, lane.item
    corners = grid.positions(item.footprint + item.at(lane.pose_after(metres)).footprint)
    border = 2 * grid.span(margin) + 1
    low = np.maximum(corners.min(axis=0) - border, 0).astype(int)
    high = np.maximum(corners.max(axis=0) + border + 1, 0).astype(int)
    cells: Cells = np.argwhere(space.snapshot.occupancy[low[0] : high[0], low[1] : high[1]] == value) + low
    return cells


def _meetings(lane: Lane, points: Any, gap: float) -> Any:
    """After how many metres the outline, grown by `gap`, meets each of (n, 2) points; infinity for never."""
    x, y, yaw = lane.frame
    local = ((points[:, 0] - x) + 1j * (points[:, 1] - y)) * np.exp(-1j * yaw)
    metres = np.full(len(points), math.inf)
    for start, end in _front(lane.item.kind.outline, lane.grasp, gap):
        share = (local.imag - start.y) / (end.y - start.y)
        ahead = local.real - (start.x + share * (end.x - start.x))
        meets = (share >= 0) & (share <= 1) & (ahead > -gap - 1e-9)
        metres[meets] = np.minimum(metres[meets], np.maximum(ahead[meets], 0))
    return metres.round(6)


@lru_cache(maxsize=256)
def _front(outline: Outline, grasp: int, gap: float) -> Tuple[Tuple[Point, Point], ...]:
    """The edges of the grown outline that face ahead, in the lane's frame."""
    side = sides_of(outline)[grasp]
    ring = shapely.Polygon(list(map(side.to_local, outline))).buffer(gap, join_style="mitre").exterior
    corners = [Point(*corner) for corner in (ring if ring.is_ccw else ring.reverse()).coords]
    return tuple((start, end) for start, end in zip(corners, corners[1:]) if end.y - start.y > 1e-6)
