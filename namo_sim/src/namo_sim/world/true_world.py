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
from namo_sim.changes import changes_with_room
from namo_sim.scenario import Change, Scenario
from namo_sim.world.people import TimedPoint, first_approach

# The errors that planning on a grid can cause, in cells: in a position, in the robot's clearance, and in the overlap of
# two objects. The simulator and the validator both tolerate them.
POSITION_SLACK = 1.5
CLEARANCE_SLACK = 0.75
OVERLAP_SLACK = 0.5


class TrueWorld:
    """A disc-shaped robot among polygons. A step that would collide raises `StepFailed`, and changes nothing.

    It tolerates the errors that rounding to the scenario's cells can cause in a correct plan.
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
        self.time = 0.0
        """Simulated seconds."""
        self.bumps = 0
        """How many steps were refused because of a person."""
        self.trace: List[TimedPoint] = [(0.0, *self.pose.point)] if scenario.people else []
        """The robot's centre over time. It is kept only among people."""
        self._driven_until = 0.0

    def pass_time(self, seconds: float = 0.0) -> None:
        """Advance the clock by `seconds`, and at least to the end of the last drive."""
        self.time = max(self.time + seconds, self._driven_until)

    def take_trace(self) -> Tuple[TimedPoint, ...]:
        """Return the trace so far, and begin the next one where it ends."""
        trace, self.trace = tuple(self.trace), self.trace[-1:]
        return trace

    @property
    def people(self) -> List[Tuple[Point, float]]:
        """The position and the radius of each person who is present now."""
        places = ((person.at(self.time), person.radius) for person in self.scenario.people)
        return [(place, radius) for place, radius in places if place is not None]

    def put(self, item: MapObject) -> None:
        """Add an object, or move the one with the same id. Nothing is checked."""
        self.objects[item.id] = item
        self._shapes[item.id] = shapely.polygons(item.footprint)
        self._listing = None

    def remove(self, object_id: str) -> None:
        """Take an object off the floor, if it is there."""
        if object_id in self.objects:
            del self.objects[object_id], self._shapes[object_id]
            self._listing = None

    def make_changes(self, changes: Sequence[Change]) -> Tuple[Change, ...]:
        """Make those of people's changes that have room, and return them. Nobody takes the robot's load from it."""
        possible = [each for each in changes if self.load is None or each.item.id != self.load.item.id]
        made = changes_with_room(possible, self.listed, self.pose.point, self._radius)
        for change in made:
            if change.placed is None:
                self.remove(change.item.id)
            else:
                self.put(change.placed)
        return made

    @property
    def listed(self) -> Tuple[MapObject, ...]:
        """The objects on the floor. It stays the same tuple until one changes, so callers can compare it with `is`."""
        return self._list()[0]

    def gaps_to(self, point: Sequence[float]) -> Any:
        """Return the distance from a point to the bounding circle of each object in `listed`."""
        x, y, extent = self._list()[1]
        return np.hypot(x - point[0], y - point[1]) - extent

    def _list(self) -> Tuple[Tuple[MapObject, ...], Any]:
        if self._listing is None:
            items = tuple(self.objects.values())
            circles = [(item.pose.x, item.pose.y, item.kind.extent) for item in items]
            self._listing = items, np.array(circles).reshape(-1, 3).T
        return self._listing

    def move_to(self, point: Point) -> None:
        """Face a point, and drive straight to it. A robot that stands too near an obstacle may only move away."""
        if math.dist(point, self.pose.point) < 1e-9:
            return
        if self.hitch is not None:
            raise StepFailed(f"the robot is hitched to {self.hitch.item.id}")
        line = shapely.linestrings([self.pose.point, point])
        least = self._radius - CLEARANCE_SLACK * self._cell
        obstacle = self._obstacle_within(line, least)
        if obstacle:
            now = self._clearance(shapely.points(self.pose.point))
            if now < least:
                obstacle = self._obstacle_within(line, max(now - self._cell, 0))
        if obstacle:
            raise BaseBlocked(f"driving to ({point[0]:.2f}, {point[1]:.2f}) would hit {obstacle}")
        self._advance_clock(point)
        self.pose = Pose(point[0], point[1], bearing(self.pose, point))

    def _advance_clock(self, point: Point) -> None:
        """Account for the time of a drive. Like a bumper, refuse to drive towards a person whom the robot touches."""
        start = max(self.time, self._driven_until)
        end = start + math.dist(point, self.pose.point) / self.scenario.task.robot.speed
        if self.scenario.people:
            leg = (start, *self.pose.point), (end, point[0], point[1])
            if first_approach(self.scenario.people, leg, self._radius - self._cell) is not None:
                self.bumps += 1
                raise StepFailed("the bumper has stopped the base at a person")
            has_paused = start > self.trace[-1][0]
            self.trace += leg if has_paused else leg[1:]
        self._driven_until = end

    def turn_to(self, yaw: float) -> None:
        """Turn on the spot, with the hitched load if there is one."""
        self._check_load_sweep(self.pose._replace(yaw=wrap_angle(yaw)))
        self.pose = self.pose._replace(yaw=wrap_angle(yaw))

    def tow_to(self, pose: Pose) -> None:
        """Move and turn at even rates to a pose, with the hitched load."""
        self._check_load_sweep(pose)
        hitch, self.hitch = self.hitch, None
        try:
            self.move_to(pose.point)
            self.turn_to(pose.yaw)
        finally:
            self.hitch = hitch

    def tow_along(self, start: Pose, end: Pose) -> None:
        """Follow one piece of a track with the hitched load. A base without drift simply goes to its end."""
        self.tow_to(end)

    def _check_load_sweep(self, pose: Pose) -> None:
        """Raise `StepFailed` if a hitched load would hit something while the robot moves to a pose."""
        if self.hitch is not None:
            shapes = self.hitch.shapes(self.hitch.interpolate((self.pose, pose), self._cell)[1:])
            for obstacle in filter(None, map(self._overlapped_by, shapes)):
                raise StepFailed(f"{self.hitch.item.id} would be hauled into {obstacle}")

    def grasp(self, object_id: str, grasp: Grasp) -> None:
        """Take hold of an object. Raises `Stuck` if it is one of the scenario's stuck objects."""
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
            raise Stuck(f"{object_id} does not move")
        self.remove(object_id)
        self.load = Load(item, grasp)
        self.hitch = (
            Hitch.at(item, self.pose.point) if skill_of(grasp).controller is Controller.TRACK else None
        )

    def release(self, to: Pose) -> Pose:
        """Put the load down at `to`, and return its pose. A hitched load stays where it is."""
        if self.load is None:
            raise StepFailed("the gripper is empty")
        if self.hitch is not None:  # It stays where the haul has taken it.
            item = self.hitch.load_at(self.pose)
            self.load = self.hitch = None
            self.put(item)
            return item.pose
        item = self.load.item.at(to)
        self._check_reach(item, self.load.grasp)
        obstacle = self._overlapped_by(shapely.polygons(item.footprint))
        if obstacle:
            raise StepFailed(f"{item.id} would be put into {obstacle}")
        self.load = None
        self.put(item)
        return to

    def shove(self, point: Point) -> Optional[MapObject]:
        """Move a short distance without turning, and push any object that the robot's disc presses on.

        Return that object as it was before the push. Raises `StepFailed` if the base is blocked.
        """
        if self.hitch is not None:
            self.tow_to(Pose(*point, self.pose.yaw))
            return None
        yaw = self.pose.yaw
        item = self._pressed_object(point)
        if item is not None:
            self._slide_away(item, point)
        try:
            self.move_to(point)
        except StepFailed:
            if item is not None:
                self.put(item)
            raise
        self.turn_to(yaw)
        return item

    def _pressed_object(self, point: Point) -> Optional[MapObject]:
        """Return the object into which the robot's disc would move deepest at a point, if any."""
        spot, here = shapely.points(point), shapely.points(self.pose.point)
        gaps = {}
        for name in self._near(spot.bounds, self._radius):
            gap = spot.distance(self._shapes[name])
            if gap < min(self._radius, here.distance(self._shapes[name])) - 1e-9:
                gaps[name] = gap
        return self.objects[min(gaps, key=gaps.__getitem__)] if gaps else None

    def _slide_away(self, item: MapObject, point: Point) -> None:
        """Move an object along the contact normal until it clears the robot's disc at a point."""
        controllers = [skill.controller for skill in skills_for(item, self.scenario.task.robot)]
        if item.id in self.scenario.stuck or Controller.PUSH not in controllers:
            raise StepFailed(f"{item.id} does not move")
        spot, shape = shapely.points(point), self._shapes[item.id]
        contact = shapely.shortest_line(spot, shape).coords[1]
        depth = self._radius - spot.distance(shape)
        away = Pose(*item.pose.point, bearing(point, contact)).to_world((depth, 0))
        moved = item.at(Pose(*away, item.pose.yaw))
        obstacle = self._overlapped_by(shapely.polygons(moved.footprint), item.id)
        if obstacle:
            raise StepFailed(f"{item.id} is up against {obstacle}")
        self.put(moved)

    def _overlapped_by(self, shape: shapely.Geometry, ignore: Optional[str] = None) -> str:
        """Return the name of something that an object's shape overlaps, or an empty string."""
        core = shape.buffer(-OVERLAP_SLACK * self._cell)
        core = shape.centroid if core.is_empty else core
        if any(core.distance(shapely.points(place)) < radius for place, radius in self.people):
            self.bumps += 1
            return "a person"
        return self._obstacle_within(core, 0, ignore) if self._workspace.contains(core) else "the boundary"

    def _check_reach(self, item: MapObject, grasp: Grasp) -> None:
        """Turn to an object. Raises `StepFailed` unless the robot is at the grasp point with nothing in between."""
        slack, here = POSITION_SLACK * self._cell, self.pose.point
        if math.dist(here, skill_of(grasp).start_poses(item, self.scenario.task.robot)[grasp]) > slack:
            raise StepFailed(f"the robot is not at grasp point {grasp.index} of {item.id}")
        arm = shapely.shortest_line(shapely.points(here), shapely.polygons(item.footprint))
        if arm.length > slack:
            tip = arm.interpolate(arm.length - slack).coords[0]
            obstacle = self._obstacle_within(shapely.linestrings([here, tip]), 0, ignore=item.id)
            if obstacle:
                raise StepFailed(f"{obstacle} stands between the robot and {item.id}")
        self.turn_to(bearing(here, item.pose))

    def _obstacle_within(self, shape: shapely.Geometry, margin: float, ignore: Optional[str] = None) -> str:
        """Return the name of something within `margin` metres of a shape, or an empty string."""
        if len(self._walls.query(shape, "dwithin", margin)):
            return "a fixed obstacle"
        for name in self._near(shape.bounds, margin):
            if name != ignore and shape.distance(self._shapes[name]) <= margin:
                return name
        return ""

    def _near(self, bounds: Sequence[float], margin: float) -> Sequence[str]:
        """Return the ids of the objects that may be within `margin` metres of a bounding box."""
        middle = ((bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2)
        reach = math.dist(middle, bounds[:2]) + margin
        return [self.listed[index].id for index in np.flatnonzero(self.gaps_to(middle) <= reach)]

    def _clearance(self, point: shapely.Geometry) -> float:
        """Return the distance from a point to the nearest wall or nearby object."""
        to_walls = self._walls.query_nearest(point, return_distance=True)[1]
        to_objects = (point.distance(self._shapes[name]) for name in self._near(point.bounds, self._radius))
        return float(min([*to_walls, *to_objects]))
