"""What the robot's body meets as it moves in the true world. The body is a disc, or the robot's footprint."""

from __future__ import annotations

import math
from typing import Optional, Protocol, Sequence, Tuple

import shapely

from namo_core.skills.push.contact import travel_to_contact
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Point, Pose, bearing
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Robot
from namo_sim.world.obstacles import Obstacles
from namo_sim.world.outline_sweep import swept_shapes
from namo_sim.world.people import Person, first_approach, outline_approaches
from namo_sim.world.slack import CLEARANCE_SLACK, OVERLAP_SLACK

Times = Tuple[float, float]
"""When a motion begins and ends, in simulated seconds."""


class Body(Protocol):
    """Between two poses the robot moves and turns at even rates."""

    def obstacle_between(self, start: Pose, end: Pose) -> str:
        """Return the name of something that the body would hit, or an empty string."""

    def bumps_into(self, people: Sequence[Person], start: Pose, end: Pose, times: Times) -> bool:
        """Return whether the body would move towards a person whom it touches."""

    def pushed_object(self, start: Pose, point: Point) -> Optional[MapObject]:
        """Return the object on which the body presses in a short move to a point, at the pose where it gives way."""

    def is_in_the_way(self, pose: Pose, item: MapObject) -> bool:
        """Return whether the body keeps an object from being put down."""


def body_of(robot: Robot, obstacles: Obstacles, cell: float) -> Body:
    """Return a robot's body among some obstacles. It tolerates the errors of cells of `cell` metres."""
    return OutlineBody(robot, obstacles, cell) if robot.footprint else DiscBody(robot.radius, obstacles, cell)


class DiscBody:
    """A round robot. It can always turn, and if it stands too near an obstacle it may only move away."""

    def __init__(self, radius: float, obstacles: Obstacles, cell: float) -> None:
        self._radius, self._obstacles, self._cell = radius, obstacles, cell

    def obstacle_between(self, start: Pose, end: Pose) -> str:
        if start.point == end.point:
            return ""
        line = shapely.linestrings([start.point, end.point])
        least = self._radius - CLEARANCE_SLACK * self._cell
        obstacle = self._obstacles.within(line, least)
        if obstacle:
            now = self._obstacles.clearance(shapely.points(start.point), self._radius)
            if now < least:
                return self._obstacles.within(line, max(now - self._cell, 0))
        return obstacle

    def bumps_into(self, people: Sequence[Person], start: Pose, end: Pose, times: Times) -> bool:
        leg = (times[0], *start.point), (times[1], *end.point)
        return start.point != end.point and first_approach(people, leg, self._radius - self._cell) is not None

    def pushed_object(self, start: Pose, point: Point) -> Optional[MapObject]:
        """The object into which the disc would move deepest gives way along the contact normal."""
        spot, here, shapes = shapely.points(point), shapely.points(start.point), self._obstacles.shapes
        gaps = {}
        for name in self._obstacles.near(spot.bounds, self._radius):
            gap = spot.distance(shapes[name])
            if gap < min(self._radius, here.distance(shapes[name])) - 1e-9:
                gaps[name] = gap
        if not gaps:
            return None
        name = min(gaps, key=gaps.__getitem__)
        contact = shapely.shortest_line(spot, shapes[name]).coords[1]
        return _slid(self._obstacles.objects[name], bearing(point, contact), self._radius - gaps[name])

    def is_in_the_way(self, pose: Pose, item: MapObject) -> bool:
        """Never, since the disc may step away from an object that is too near."""
        return False


class OutlineBody:
    """A robot with a footprint. All of its outline stays clear, in turns too."""

    def __init__(self, robot: Robot, obstacles: Obstacles, cell: float) -> None:
        self._robot, self._obstacles, self._cell = robot, obstacles, cell
        self._inner_disc = DiscBody(robot.inner_radius, obstacles, cell)

    def obstacle_between(self, start: Pose, end: Pose) -> str:
        if not self._obstacles.within(
            shapely.multipoints([start.point, end.point]).convex_hull, self._robot.radius
        ):
            return ""
        return self._obstacles.touched_by(swept_shapes(self._robot, (start, end), self._cell))

    def bumps_into(self, people: Sequence[Person], start: Pose, end: Pose, times: Times) -> bool:
        # A person who has walked into the outline is at no distance from it, so the inner disc is asked too.
        return self._inner_disc.bumps_into(people, start, end, times) or any(
            outline_approaches(person, self._robot, (start, end), times, self._cell) for person in people
        )

    def pushed_object(self, start: Pose, point: Point) -> Optional[MapObject]:
        """The object that the outline would overlap most gives way in the direction of the move."""
        end, shapes = Pose(*point, start.yaw), self._obstacles.shapes
        before, after = body_at(self._robot, start), body_at(self._robot, end)
        growth = {
            name: after.intersection(shapes[name]).area - before.intersection(shapes[name]).area
            for name in self._obstacles.near(after.bounds, 0)
        }
        if max(growth.values(), default=0) < 1e-12:
            return None
        item, direction = self._obstacles.objects[max(growth, key=growth.__getitem__)], bearing(start, point)
        depth = -travel_to_contact(self._robot, end, item, direction)
        # An object that reaches round the robot's side would otherwise jump ahead of it.
        return _slid(item, direction, min(depth, math.dist(start.point, point) + OVERLAP_SLACK * self._cell))

    def is_in_the_way(self, pose: Pose, item: MapObject) -> bool:
        shapes = swept_shapes(self._robot, (pose,), self._cell)
        return bool(shapely.intersects(shapes, shapely.polygons(item.footprint)).any())


def _slid(item: MapObject, direction: float, metres: float) -> MapObject:
    return item.at(Pose(*Pose(*item.pose.point, direction).to_world((metres, 0)), item.pose.yaw))
