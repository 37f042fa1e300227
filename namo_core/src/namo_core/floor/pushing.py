"""Pushing: one straight drive through the object's centroid, square to a side. It cannot be undone."""

from __future__ import annotations

import math
from typing import Dict, Iterable, List, Optional

import numpy as np
import shapely

from namo_core.errors import InvalidRun
from namo_core.floor.free_space import FreeSpace
from namo_core.floor.routes import Route, Router
from namo_core.floor.sides import (
    Lane,
    lane_of,
    sides_within_reach,
    travel_to_objects,
    travel_to_unknown,
    travel_to_walls,
)
from namo_core.floor.stands import keeps_clear, stand, stand_point
from namo_core.floor.ways import Crew, Scene, Step
from namo_core.values.actions import RUN_UP, Push
from namo_core.values.geometry import Outline, Path, Point, Pose, Track, bearing, wrap_angle
from namo_core.values.grid import Cell
from namo_core.values.objects import PUSH, MapObject
from namo_core.values.snapshot import Robot

SHORTEST = 0.05
LONGEST = 15.0
BLIND = 0.45
"""In metres. An object hides the floor right behind it from every side, so one push may take it so far unseen."""
WATCH_STEP = 0.1
"""The most that an object is pushed between two looks at the map."""

_SQUARE = math.radians(5)
_MOST_TURN = 0.02


class Pushing:
    name, weight = PUSH, 6

    def starts(self, item: MapObject, robot: Robot) -> Dict[int, Point]:
        sides = sides_within_reach(item.kind.outline, robot.radius).items()
        return {
            grasp: item.pose.to_world(side.to_world((-robot.radius - RUN_UP, 0))) for grasp, side in sides
        }

    def has_floor(
        self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell, optimistic: bool = False
    ) -> bool:
        lane = lane_of(item, grasp)
        seen = SHORTEST if optimistic else travel_to_unknown(space, lane, SHORTEST)
        return travel_to_walls(space, lane, seen) >= SHORTEST

    def blockers(self, space: FreeSpace, item: MapObject, grasp: int, cell: Cell) -> List[MapObject]:
        return [other for _, other in travel_to_objects(space, lane_of(item, grasp), SHORTEST)]

    def aim(self, item: MapObject, grasp: int, to: Pose) -> Pose:
        lane = lane_of(item, grasp)
        return lane.pose_after(lane.along(to))

    def admits(self, space: FreeSpace, placed: MapObject, keep_clear: Iterable[Outline] = ()) -> bool:
        """The floor is tested with the lane."""
        return keeps_clear(placed, keep_clear, space.robot.margin)

    def end(
        self,
        before: FreeSpace,
        space: FreeSpace,
        item: MapObject,
        placed: MapObject,
        grasp: int,
        track: Track,
    ) -> Optional[Point]:
        lane = lane_of(item, grasp)
        metres = lane.along(placed.pose)
        if metres < SHORTEST - 1e-5 or reach(space, lane, metres) < metres - 1e-5:
            return None
        return stand_after(space, placed, grasp)

    def action(self, space: FreeSpace, router: Router, item: MapObject, step: Step, start: Path) -> Push:
        robot = space.robot
        against = lane_of(step.item, step.grasp).behind(robot.radius - robot.margin)
        return Push(item.id, step.grasp, step.item.pose, (self.starts(item, robot)[step.grasp], against))

    def carry_out(self, crew: Crew, item: MapObject, action: Push) -> None:
        crew.push(item, action, _Lookout(crew, lane_of(item, action.grasp), action.to).is_clear)

    def replay(self, scene: Scene, item: MapObject, action: Push) -> None:
        if len(action.path) != 2 or action.path[0] == action.path[1]:
            raise InvalidRun("a push is one straight line")
        line, placed = Pose(*action.path[0], bearing(*action.path)), item.at(action.to)
        before, after = shapely.Polygon(item.footprint), shapely.Polygon(placed.footprint)
        ahead, aside = Pose(*item.pose.point, line.yaw).to_local(action.to)
        if (
            ahead <= 0
            or abs(aside) > scene.slack
            or abs(wrap_angle(action.to.yaw - item.pose.yaw)) > _MOST_TURN
        ):
            raise InvalidRun(f"{item.id} does not go straight ahead without turning")
        centroid = line.to_local(before.centroid.coords[0])
        if centroid.x <= 0 or abs(centroid.y) > scene.slack:
            raise InvalidRun(f"the push does not aim at the centroid of {item.id}")
        if abs(math.cos(_side_met(before, line.point) - line.yaw)) > _SQUARE:
            raise InvalidRun(f"the push is not square to a side of {item.id}")
        left = after.distance(shapely.Point(action.path[1])) - scene.robot.radius
        if abs(left) > scene.slack or centroid.x + ahead <= math.dist(*action.path):
            raise InvalidRun(f"the robot does not end against {item.id}")
        scene.take(item)
        scene.drive(action.path)
        scene.sweep(item, slid_over(item, action.to))
        scene.put(placed, sensed=False)


def reach(space: FreeSpace, lane: Lane, limit: float = LONGEST) -> float:
    """How far the object can be pushed over known free floor, with the robot behind it. `space` is without it."""
    limit = travel_to_unknown(space, lane, travel_to_walls(space, lane, limit))
    limit = min([limit, *(metres for metres, _ in travel_to_objects(space, lane, limit))])
    robot = space.robot
    run_up = RUN_UP + robot.margin
    start = lane.behind(robot.radius + RUN_UP)
    if not space.grid.contains(space.grid.cell(start)):
        return 0.0
    track = Route(space.grid, (start, lane.behind(robot.radius - robot.margin - limit)))
    inside = ((track.cells >= 0) & (track.cells < space.grid.shape)).all(axis=1)
    safe = space.first_unsafe(np.ascontiguousarray(track.cells[inside]))[0]
    return (
        limit if safe == len(track.cells) else max(min(limit, float(track.along[safe]) - run_up - 1e-3), 0.0)
    )


def stand_after(space: FreeSpace, placed: MapObject, grasp: int) -> Optional[Point]:
    """Where the robot is when it has backed away."""
    point = lane_of(placed, grasp).behind(space.robot.radius + RUN_UP)
    cell = stand(space.grid, point, space.safe, space.zone(placed))
    return None if cell is None else stand_point(space.grid, point, cell)


def slid_over(item: MapObject, to: Pose) -> shapely.Geometry:
    """The floor that an object covers on a straight way."""
    before, after = np.array(item.footprint), np.array(item.at(to).footprint)
    corners = np.stack((before, after, np.roll(before, 1, axis=0), np.roll(after, 1, axis=0)), axis=1)
    strips = shapely.convex_hull(shapely.multipoints(corners))
    return shapely.union_all([*shapely.polygons([before, after]), *strips[shapely.area(strips) > 1e-12]])


def _side_met(shape: shapely.Polygon, stand: Point) -> float:
    """The direction of the side that lies first on the way to the centroid, or else nearest."""
    corners = np.array(shape.exterior.coords)
    sides = shapely.linestrings(np.stack((corners[:-1], corners[1:]), axis=1))
    missed = ~shapely.intersects(sides, shapely.LineString([stand, shape.centroid]))
    first = np.lexsort((shapely.distance(sides, shapely.Point(stand)), missed))[0]
    return bearing(corners[first], corners[first + 1])


class _Lookout:
    """Watches the floor ahead of a moving object."""

    def __init__(self, crew: Crew, lane: Lane, to: Pose) -> None:
        self._crew, self._lane, self._length = crew, lane, lane.along(to)
        self._done = self._blind = 0.0
        self._seen_ahead = math.inf

    def is_clear(self) -> bool:
        space, start = self._crew.look(), self._lane
        item = next((item for item in space.objects if item.id == start.item.id), None)
        if item is None:
            return False
        done = start.along(item.pose)
        self._blind += max(done - self._done - self._seen_ahead, 0)
        self._done, ahead = done, min(self._length - done, 1.1 * WATCH_STEP) - 1e-3
        lane = lane_of(item, start.grasp)
        if ahead <= 0:
            return True
        if travel_to_walls(space, lane, ahead) < ahead or any(travel_to_objects(space, lane, ahead)):
            return False
        self._seen_ahead = travel_to_unknown(space, lane, ahead)
        is_blind = self._seen_ahead < ahead
        self._seen_ahead = self._seen_ahead if is_blind else math.inf
        return not is_blind or self._blind + ahead - self._seen_ahead <= BLIND
