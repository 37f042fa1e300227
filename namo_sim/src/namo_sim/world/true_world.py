"""The true world of the embedded simulator, in continuous geometry."""

from __future__ import annotations

import math
from typing import Any, Dict, List, Optional, Sequence, Tuple

import numpy as np
import shapely

from namo_core.errors import BaseBlocked, StepFailed, Stuck
from namo_core.skills.base import Controller
from namo_core.skills.grasps import start_points
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.geometry import Point, Pose, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_sim.scenario import Scenario
from namo_sim.world.people import Moment, first_approach

# What working on a grid may cost, in cells.
POSITION_SLACK = 1.5
CLEARANCE_SLACK = 0.75
OVERLAP_SLACK = 0.5


class TrueWorld:
    """A holonomic disc among polygons. An action that would collide is refused, and changes nothing.

    Its tolerances are what rounding to the scenario's cells can cost a correct plan.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.pose = scenario.start
        self.objects: Dict[str, MapObject] = {}
        self.load: Optional[Load] = None
        self.hitch: Optional[Hitch] = None
        self._cell = scenario.grid.resolution
        self._radius = scenario.task.robot.radius
        self._workspace = shapely.polygons(scenario.grid.outline)
        walls = [shapely.polygons(obstacle.outline) for obstacle in scenario.fixed]
        self._walls = shapely.STRtree([*walls, self._workspace.exterior])
        self._shapes: Dict[str, shapely.Geometry] = {}
        self._listing: Optional[Tuple[Tuple[MapObject, ...], Any]] = None
        for item in scenario.objects:
            self.put(item)
        self.time, self.bumps = 0.0, 0
        """Simulated seconds; and the steps that were refused because of a person."""
        self.trace: List[Moment] = [(0.0, *self.pose.point)] * bool(scenario.people)
        self._driven_until = 0.0

    def pass_time(self, seconds: float = 0.0) -> None:
        """The clock goes on, at least to the end of what has been driven."""
        self.time = max(self.time + seconds, self._driven_until)

    @property
    def people(self) -> List[Tuple[Point, float]]:
        """Where each is now, and their radius."""
        places = ((person.at(self.time), person.radius) for person in self.scenario.people)
        return [(place, radius) for place, radius in places if place is not None]

    def put(self, item: MapObject) -> None:
        """Someone else adds an object, or moves the one with this id."""
        self.objects[item.id] = item
        self._shapes[item.id] = shapely.polygons(item.footprint)
        self._listing = None

    @property
    def listed(self) -> Tuple[MapObject, ...]:
        """The objects on the floor: the very same tuple until one changes."""
        return self._list()[0]

    def gaps_to(self, point: Sequence[float]) -> Any:
        """For each of `listed`, the distance from a point to the circle round it."""
        x, y, extent = self._list()[1]
        return np.hypot(x - point[0], y - point[1]) - extent

    def _list(self) -> Tuple[Tuple[MapObject, ...], Any]:
        if self._listing is None:
            items = tuple(self.objects.values())
            circles = [(item.pose.x, item.pose.y, item.kind.extent) for item in items]
            self._listing = items, np.array(circles).reshape(-1, 3).T
        return self._listing

    def move_to(self, point: Point) -> None:
        """Drive straight to a point, facing it. A robot that stands too near something may only step away."""
        if math.dist(point, self.pose.point) < 1e-9:
            return
        if self.hitch is not None:
            raise StepFailed(f"the robot is hitched to {self.hitch.item.id}")
        line = shapely.linestrings([self.pose.point, point])
        least = self._radius - CLEARANCE_SLACK * self._cell
        obstacle = self._touched(line, least)
        if obstacle:
            now = self._clearance(shapely.points(self.pose.point))
            if now < least:
                obstacle = self._touched(line, max(now - self._cell, 0))
        if obstacle:
            raise BaseBlocked(f"driving to ({point[0]:.2f}, {point[1]:.2f}) would hit {obstacle}")
        self._take_time_for(point)
        self.pose = Pose(point[0], point[1], bearing(self.pose, point))

    def _take_time_for(self, point: Point) -> None:
        """Like a base with a bumper, it does not drive towards someone whom it touches."""
        start = max(self.time, self._driven_until)
        end = start + math.dist(point, self.pose.point) / self.scenario.task.robot.speed
        if self.scenario.people:
            leg = (start, *self.pose.point), (end, point[0], point[1])
            if first_approach(self.scenario.people, leg, self._radius - self._cell) is not None:
                self.bumps += 1
                raise StepFailed("the bumper has stopped the base at a person")
            self.trace += leg[start <= self.trace[-1][0] :]
        self._driven_until = end

    def turn_to(self, yaw: float) -> None:
        self._swing(self.pose._replace(yaw=wrap_angle(yaw)))
        self.pose = self.pose._replace(yaw=wrap_angle(yaw))

    def tow_to(self, pose: Pose) -> None:
        """Move and turn evenly, with the hitched load."""
        self._swing(pose)
        hitch, self.hitch = self.hitch, None
        try:
            self.move_to(pose.point)
            self.turn_to(pose.yaw)
        finally:
            self.hitch = hitch

    def tow_along(self, start: Pose, end: Pose) -> None:
        """Follow one piece of a track with the hitched load. A base without drift simply goes to its end."""
        self.tow_to(end)

    def _swing(self, pose: Pose) -> None:
        """Raises if a hitched load would meet something on the way to a pose."""
        if self.hitch is not None:
            shapes = self.hitch.shapes(self.hitch.interpolate((self.pose, pose), self._cell)[1:])
            for obstacle in filter(None, map(self._met_by, shapes)):
                raise StepFailed(f"{self.hitch.item.id} would be hauled into {obstacle}")

    def grasp(self, object_id: str, grasp: Grasp) -> None:
        item = self.objects.get(object_id)
        if self.load is not None:
            raise StepFailed(f"the gripper already holds {self.load.item.id}")
        if (
            item is None
            or grasp not in start_points(item, self.scenario.task.robot)
            or not skill_of(grasp).holds_load
        ):
            raise StepFailed(f"{object_id} is not a movable object with a grasp {grasp.index}")
        self._check_reach(item, grasp)
        if object_id in self.scenario.stuck:
            raise Stuck.of(f"{object_id} does not move")
        del self.objects[object_id], self._shapes[object_id]
        self.load, self._listing = Load(item, grasp), None
        self.hitch = (
            Hitch.at(item, self.pose.point) if skill_of(grasp).controller is Controller.TRACK else None
        )

    def release(self, to: Pose) -> Pose:
        if self.load is None:
            raise StepFailed("the gripper is empty")
        if self.hitch is not None:  # It stays where the haul has taken it.
            item, self.load, self.hitch = self.hitch.load_at(self.pose), None, None
            self.put(item)
            return item.pose
        item = self.load.item.at(to)
        self._check_reach(item, self.load.grasp)
        obstacle = self._met_by(shapely.polygons(item.footprint))
        if obstacle:
            raise StepFailed(f"{item.id} would be put into {obstacle}")
        self.load = None
        self.put(item)
        return to

    def shove(self, point: Point) -> Optional[MapObject]:
        """Move a short way, with no turn. An object that the disc presses on slides away square to its outline.

        Returns that object as it was before. Raises `StepFailed` if the base is held up.
        """
        if self.hitch is not None:
            self.tow_to(Pose(*point, self.pose.yaw))
            return None
        spot, here = shapely.points(point), shapely.points(self.pose.point)
        gaps = {name: spot.distance(self._shapes[name]) for name in self._near(spot.bounds, self._radius)}
        name = min(
            (
                name
                for name in gaps
                if gaps[name] < min(self._radius, here.distance(self._shapes[name])) - 1e-9
            ),
            key=gaps.__getitem__,
            default=None,
        )
        item, yaw = self.objects.get(name or ""), self.pose.yaw
        if item is not None:
            touch = shapely.shortest_line(spot, self._shapes[item.id]).coords[1]
            away = Pose(*item.pose.point, bearing(point, touch)).to_world((self._radius - gaps[item.id], 0))
            moved = item.at(Pose(*away, item.pose.yaw))
            controllers = [skill.controller for skill in skills_for(item, self.scenario.task.robot)]
            if item.id in self.scenario.stuck or Controller.PUSH not in controllers:
                raise StepFailed(f"{item.id} does not move")
            obstacle = self._met_by(shapely.polygons(moved.footprint), item.id)
            if obstacle:
                raise StepFailed(f"{item.id} is up against {obstacle}")
            self.put(moved)
        try:
            self.move_to(point)
        except StepFailed:
            if item is not None:
                self.put(item)
            raise
        self.turn_to(yaw)
        return item

    def _met_by(self, shape: shapely.Geometry, ignore: Optional[str] = None) -> str:
        """The name of something that an object's shape overlaps, or nothing."""
        core = shape.buffer(-OVERLAP_SLACK * self._cell)
        core = shape.centroid if core.is_empty else core
        if any(core.distance(shapely.points(place)) < radius for place, radius in self.people):
            self.bumps += 1
            return "a person"
        return self._touched(core, 0, ignore) if self._workspace.contains(core) else "the boundary"

    def _check_reach(self, item: MapObject, grasp: Grasp) -> None:
        slack, here = POSITION_SLACK * self._cell, self.pose.point
        if math.dist(here, skill_of(grasp).start_poses(item, self.scenario.task.robot)[grasp]) > slack:
            raise StepFailed(f"the robot is not at grasp point {grasp.index} of {item.id}")
        arm = shapely.shortest_line(shapely.points(here), shapely.polygons(item.footprint))
        if arm.length > slack:
            tip = arm.interpolate(arm.length - slack).coords[0]
            obstacle = self._touched(shapely.linestrings([here, tip]), 0, ignore=item.id)
            if obstacle:
                raise StepFailed(f"{obstacle} stands between the robot and {item.id}")
        self.turn_to(bearing(here, item.pose))

    def _touched(self, shape: shapely.Geometry, margin: float, ignore: Optional[str] = None) -> str:
        """The name of something within `margin` of a shape, or nothing."""
        if len(self._walls.query(shape, "dwithin", margin)):
            return "a fixed obstacle"
        for name in self._near(shape.bounds, margin):
            if name != ignore and shape.distance(self._shapes[name]) <= margin:
                return name
        return ""

    def _near(self, bounds: Sequence[float], margin: float) -> Sequence[str]:
        middle = ((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)
        reach = math.dist(middle, bounds[:2]) + margin
        return [self.listed[index].id for index in np.flatnonzero(self.gaps_to(middle) <= reach)]

    def _clearance(self, point: shapely.Geometry) -> float:
        to_walls = self._walls.query_nearest(point, return_distance=True)[1]
        to_objects = (point.distance(self._shapes[name]) for name in self._near(point.bounds, self._radius))
        return float(min([*to_walls, *to_objects]))
