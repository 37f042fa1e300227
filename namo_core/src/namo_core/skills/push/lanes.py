"""The sides by which an object can be pushed, and how far it can slide from each."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, Dict, Iterable, NamedTuple, Optional, Tuple

import numpy as np
import shapely

from namo_core.costmap.base_cells import free_point_beside
from namo_core.costmap.costmap import Costmap
from namo_core.values.actions import RUN_UP
from namo_core.values.footprint import bodies_at
from namo_core.values.geometry import Outline, Point, Pose, bearing
from namo_core.values.grid import OCCUPIED, UNKNOWN, Cells
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot

SHORTEST_PUSH, LONGEST_PUSH = 0.05, 15.0
"""The limits of one push, in metres."""

_MOST_SIDES = 16
_GRAZE = 0.25
"""A cell is met when its centre comes within this many cells. It then overlaps by less than half a cell."""


class Lane(NamedTuple):
    """The line of a push. `frame` lies where it meets the object's side, with x in the direction of the push."""

    item: MapObject
    side: int
    frame: Pose

    def behind(self, metres: float) -> Point:
        """Return the point on the line that lies `metres` behind the side."""
        return self.frame.to_world((-metres, 0))

    def start_pose(self, robot: Robot) -> Pose:
        """Return where the robot stands before it drives up to the side, and after it has backed away."""
        return Pose(*self.behind(robot.bumper + RUN_UP), self.frame.yaw)

    def pose_after(self, metres: float) -> Pose:
        """Return the object's pose after a push of `metres`. It is rounded, so that all machines agree on it."""
        pose = self.item.pose
        x, y = Pose(*pose.point, self.frame.yaw).to_world((metres, 0))
        return Pose(round(x, 6), round(y, 6), pose.yaw)

    def along(self, pose: Pose) -> float:
        """Return how far the object has been pushed when it is at `pose`."""
        return Pose(*self.item.pose.point, self.frame.yaw).to_local(pose).x


@lru_cache(maxsize=64)
def sides_of(outline: Outline) -> Dict[int, Pose]:
    """Return the frames of the lanes along which an outline can be pushed, in the object's frame and by index.

    A push goes through the centroid, square to the side that it meets.
    """
    corners, polygon = np.array(outline), shapely.Polygon(outline)
    centroid, found = polygon.centroid.coords[0], []
    for start, end in zip(corners.tolist(), np.roll(corners, -1, axis=0).tolist()):
        edge = Pose(start[0], start[1], bearing(start, end))
        along, inwards = edge.to_local(centroid)
        if 0 < along < math.dist(start, end) and inwards * (1 if polygon.exterior.is_ccw else -1) > 0:
            found.append(Pose(*edge.to_world((along, 0)), edge.yaw + math.copysign(math.pi / 2, inwards)))
    return dict(enumerate(found[:: len(found) // (_MOST_SIDES + 1) + 1]))


@lru_cache(maxsize=64)
def sides_within_reach(outline: Outline, robot: Robot) -> Dict[int, Pose]:
    """Return those of `sides_of` that the robot can get to. In a recess it may touch another side first."""
    polygon = shapely.Polygon(outline)

    def is_open(side: Pose) -> bool:
        way_in = [side.compose(Pose(-robot.bumper - gap, 0)) for gap in (1e-6, RUN_UP)]
        return not shapely.intersects(polygon, bodies_at(robot, way_in)).any()

    return {index: side for index, side in sides_of(outline).items() if is_open(side)}


def lane_of(item: MapObject, side: int) -> Lane:
    """Return the line along which an object is pushed from one of its `sides_of`."""
    return Lane(item, side, item.pose.compose(sides_of(item.kind.outline)[side]))


def travel_to_walls(costmap: Costmap, lane: Lane, limit: float) -> float:
    """Return how far the object slides, at most `limit`, before it comes within the robot's margin of a wall."""
    grid, margin = costmap.grid, costmap.robot.margin
    corners = grid.positions(lane.item.footprint)
    step = grid.positions([lane.behind(-1)])[0] - grid.positions([lane.frame.point])[0]
    for axis in (axis for axis in (0, 1) if abs(step[axis]) > 1e-6):
        room = grid.shape[axis] - corners[:, axis].max() if step[axis] > 0 else corners[:, axis].min()
        limit = min(limit, round(float(max(room - grid.span(margin), 0) / abs(step[axis])), 6))
    return _travel_to_cells(costmap, lane, limit, OCCUPIED, margin)


def travel_to_unknown(costmap: Costmap, lane: Lane, limit: float) -> float:
    """Return how far the object slides, at most `limit`, before it meets an unknown cell."""
    return _travel_to_cells(costmap, lane, limit, UNKNOWN, 0.0)


def travel_to_objects(costmap: Costmap, lane: Lane, limit: float) -> Iterable[Tuple[float, MapObject]]:
    """Yield each other object that the pushed one would meet within `limit`, after the metres up to it."""
    cell, item = costmap.grid.resolution, lane.item
    gap = _GRAZE * cell + costmap.robot.margin
    for other in costmap.objects:
        ahead, aside = Pose(*item.pose.point, lane.frame.yaw).to_local(other.pose)
        reach = item.kind.extent + other.kind.extent + gap
        if other.id != item.id and abs(aside) < reach and -reach < ahead < limit + reach:
            rim = shapely.segmentize(shapely.linearrings(other.footprint), cell / 2)
            metres = _meetings(lane, shapely.get_coordinates(rim), gap).min()
            if metres < limit:
                yield float(metres), other


def unknown_ahead(costmap: Costmap, lane: Lane, metres: float) -> Cells:
    """Return the unknown cells that the object would slide over in `metres`."""
    cells = _cells_near(costmap, lane, metres, UNKNOWN, 0.0)
    return cells[_meetings(lane, costmap.grid.centers(cells), _GRAZE * costmap.grid.resolution) < metres]


def free_push_length(costmap: Costmap, lane: Lane, limit: float = LONGEST_PUSH) -> float:
    """Return how far an object can be pushed over known free floor, with room for the robot behind it.

    `costmap` must not hold the object itself.
    """
    limit = travel_to_unknown(costmap, lane, travel_to_walls(costmap, lane, limit))
    limit = min([limit, *(metres for metres, _ in travel_to_objects(costmap, lane, limit))])
    robot = costmap.robot
    free_m = costmap.free_run(lane.start_pose(robot), lane.behind(robot.bumper - robot.margin - limit))
    return max(min(limit, free_m - (RUN_UP + robot.margin) - 1e-3), 0.0)


def point_after_push(costmap: Costmap, placed: MapObject, side: int) -> Optional[Point]:
    """Return where the robot is once it has backed away from a pushed object, or None if it has no room there."""
    return free_point_beside(costmap, placed, lane_of(placed, side).start_pose(costmap.robot))


def slid_over(item: MapObject, to: Pose) -> shapely.Geometry:
    """Return the floor that an object covers while it slides straight to a pose."""
    before, after = np.array(item.footprint), np.array(item.at(to).footprint)
    corners = np.stack((before, after, np.roll(before, 1, axis=0), np.roll(after, 1, axis=0)), axis=1)
    strips = shapely.convex_hull(shapely.multipoints(corners))
    return shapely.union_all([*shapely.polygons([before, after]), *strips[shapely.area(strips) > 1e-12]])


def _travel_to_cells(costmap: Costmap, lane: Lane, limit: float, value: int, margin: float) -> float:
    """Return how far the object slides before it meets a cell of `value`. The window grows in steps, for speed."""
    gap, metres = _GRAZE * costmap.grid.resolution + margin, 0.0
    while metres < limit:
        metres = min(max(3 * metres, 1.5), limit)
        cells = _cells_near(costmap, lane, metres, value, margin)
        met = _meetings(lane, costmap.grid.centers(cells), gap).min() if len(cells) else math.inf
        if met < metres:
            return float(met)
    return limit


def _cells_near(costmap: Costmap, lane: Lane, metres: float, value: int, margin: float) -> Cells:
    grid, item = costmap.grid, lane.item
    corners = grid.positions(item.footprint + item.at(lane.pose_after(metres)).footprint)
    border = 2 * grid.span(margin) + 1
    low = np.maximum(corners.min(axis=0) - border, 0).astype(int)
    high = np.maximum(corners.max(axis=0) + border + 1, 0).astype(int)
    cells: Cells = np.argwhere(costmap.snapshot.occupancy[low[0] : high[0], low[1] : high[1]] == value) + low
    return cells


def _meetings(lane: Lane, points: Any, gap: float) -> Any:
    """Return after how many metres the outline, grown by `gap`, meets each of (n, 2) points; infinity for never."""
    x, y, yaw = lane.frame
    local = ((points[:, 0] - x) + 1j * (points[:, 1] - y)) * np.exp(-1j * yaw)
    metres = np.full(len(points), math.inf)
    for start, end in _front(lane.item.kind.outline, lane.side, gap):
        share = (local.imag - start.y) / (end.y - start.y)
        ahead = local.real - (start.x + share * (end.x - start.x))
        meets = (share >= 0) & (share <= 1) & (ahead > -gap - 1e-9)
        metres[meets] = np.minimum(metres[meets], np.maximum(ahead[meets], 0))
    return metres.round(6)


@lru_cache(maxsize=256)
def _front(outline: Outline, index: int, gap: float) -> Tuple[Tuple[Point, Point], ...]:
    """Return the edges of the grown outline that face ahead, in the lane's frame."""
    side = sides_of(outline)[index]
    ring = shapely.Polygon(list(map(side.to_local, outline))).buffer(gap, join_style="mitre").exterior
    corners = [Point(*corner) for corner in (ring if ring.is_ccw else ring.reverse()).coords]
    return tuple((start, end) for start, end in zip(corners, corners[1:]) if end.y - start.y > 1e-6)
