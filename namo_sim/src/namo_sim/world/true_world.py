"""The true world of the embedded simulator, in continuous geometry."""

from __future__ import annotations

import math
from typing import Any, List, Optional, Sequence, Tuple

import shapely

from namo_core.errors import BaseBlocked, StepFailed, Stuck
from namo_core.skills.base import Controller
from namo_core.skills.grasps import start_points
from namo_core.skills.haul.hitch import Hitch
from namo_core.skills.registry import skill_of, skills_for
from namo_core.values.geometry import Point, Pose, PosePath, bearing, wrap_angle
from namo_core.values.grasp import Grasp
from namo_core.values.objects import MapObject
from namo_core.values.snapshot import Load
from namo_core.values.trail import PoseLog
from namo_sim.changes import changes_with_room
from namo_sim.scenario import Change, Scenario
from namo_sim.world.bodies import body_of
from namo_sim.world.obstacles import Obstacles
from namo_sim.world.people import TimedPoint
from namo_sim.world.slack import OVERLAP_SLACK, POSITION_SLACK, core_of


class TrueWorld:
    """A robot among polygons. A step that would collide raises `StepFailed`, and changes nothing.

    It tolerates the errors that rounding to the scenario's cells can cause in a correct plan.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.pose = scenario.start
        self.obstacles = Obstacles(scenario)
        self.objects = self.obstacles.objects
        self.load: Optional[Load] = None
        self.hitch: Optional[Hitch] = None
        self._cell = scenario.grid.resolution
        self._robot = scenario.task.robot
        self._body = body_of(self._robot, self.obstacles, self._cell)
        self._log = PoseLog(self.pose)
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

    def take_track(self) -> PosePath:
        """Return the poses that a robot with a footprint has passed since the last call. A round one keeps none."""
        return self._log.take() if self._robot.footprint else ()

    @property
    def people(self) -> List[Tuple[Point, float]]:
        """The position and the radius of each person who is present now."""
        places = ((person.at(self.time), person.radius) for person in self.scenario.people)
        return [(place, radius) for place, radius in places if place is not None]

    def put(self, item: MapObject) -> None:
        """Add an object, or move the one with the same id. Nothing is checked."""
        self.obstacles.put(item)

    def remove(self, object_id: str) -> None:
        """Take an object off the floor, if it is there."""
        self.obstacles.remove(object_id)

    def make_changes(self, changes: Sequence[Change]) -> Tuple[Change, ...]:
        """Make those of people's changes that have room, and return them. Nobody takes the robot's load from it."""
        possible = [each for each in changes if self.load is None or each.item.id != self.load.item.id]
        made = changes_with_room(possible, self.listed, self._robot, self.pose)
        for change in made:
            if change.placed is None:
                self.remove(change.item.id)
            else:
                self.put(change.placed)
        return made

    @property
    def listed(self) -> Tuple[MapObject, ...]:
        """The objects on the floor. It stays the same tuple until one changes, so callers can compare it with `is`."""
        return self.obstacles.listed

    def gaps_to(self, point: Sequence[float]) -> Any:
        """Return the distance from a point to the bounding circle of each object in `listed`."""
        return self.obstacles.gaps_to(point)

    def move_to(self, point: Point) -> None:
        """Face a point, and drive straight to it."""
        if math.dist(point, self.pose.point) < 1e-9:
            return
        if self.hitch is not None:
            raise StepFailed(f"the robot is hitched to {self.hitch.item.id}")
        yaw = bearing(self.pose, point)
        self._move_through(self.pose._replace(yaw=yaw), Pose(point[0], point[1], yaw))

    def slide_to(self, point: Point) -> None:
        """Move straight to a point without turning, with the hitched load if there is one."""
        self.tow_to(Pose(point[0], point[1], self.pose.yaw))

    def turn_to(self, yaw: float) -> None:
        """Turn on the spot, with the hitched load if there is one."""
        self.tow_to(self.pose._replace(yaw=wrap_angle(yaw)))

    def tow_to(self, pose: Pose) -> None:
        """Move and turn at even rates to a pose, with the hitched load if there is one."""
        self._check_load_sweep(pose)
        point = self.pose.point if math.dist(pose.point, self.pose.point) < 1e-9 else pose.point
        self._move_through(Pose(*point, wrap_angle(pose.yaw)))

    def _move_through(self, *poses: Pose) -> None:
        """Move the robot evenly to each pose in turn. Only the last may be at another position."""
        legs, goal = list(zip((self.pose, *poses), poses)), poses[-1]
        began = max(self.time, self._driven_until)
        ended = began + math.dist(goal.point, self.pose.point) / self._robot.speed
        for start, end in legs:
            obstacle = self._body.obstacle_between(start, end)
            if obstacle:
                verb = "turning at" if start.point == end.point else "driving to"
                raise BaseBlocked(f"{verb} ({end.x:.2f}, {end.y:.2f}) would hit {obstacle}")
        for start, end in legs if self.scenario.people else ():
            times = began, began if start.point == end.point else ended
            if self._body.bumps_into(self.scenario.people, start, end, times):
                self.bumps += 1
                raise StepFailed("the bumper has stopped the base at a person")
        if goal.point != self.pose.point:
            self._note_drive((began, *self.pose.point), (ended, *goal.point))
        if self._robot.footprint:
            for pose in poses:
                self._log.add(pose)
        self.pose = goal

    def _note_drive(self, start: TimedPoint, end: TimedPoint) -> None:
        if self.scenario.people:
            has_paused = start[0] > self.trace[-1][0]
            self.trace += (start, end) if has_paused else (end,)
        self._driven_until = end[0]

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
        if item is None or grasp not in start_points(item, self._robot) or not skill_of(grasp).holds_load:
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
        if obstacle or self._body.is_in_the_way(self.pose, item):
            raise StepFailed(f"{item.id} would be put into {obstacle or 'the robot'}")
        self.load = None
        self.put(item)
        return to

    def shove(self, point: Point) -> Optional[MapObject]:
        """Move a short distance without turning, and push any object that the robot presses on.

        Return that object as it was before the push. Raises `StepFailed` if the base is blocked.
        """
        moved = self._body.pushed_object(self.pose, point) if self.hitch is None else None
        if moved is None:
            self.slide_to(point)
            return None
        item = self.objects[moved.id]
        self._push_to(moved)
        try:
            self.slide_to(point)
        except StepFailed:
            self.put(item)
            raise
        return item

    def _push_to(self, moved: MapObject) -> None:
        """Put an object where the robot pushes it to. Raises `StepFailed` if it does not give way."""
        controllers = [skill.controller for skill in skills_for(moved, self._robot)]
        if moved.id in self.scenario.stuck or Controller.PUSH not in controllers:
            raise StepFailed(f"{moved.id} does not move")
        obstacle = self._overlapped_by(shapely.polygons(moved.footprint), moved.id)
        if obstacle:
            raise StepFailed(f"{moved.id} is up against {obstacle}")
        self.put(moved)

    def _overlapped_by(self, shape: shapely.Geometry, ignore: Optional[str] = None) -> str:
        """Return the name of something that an object's shape overlaps, or an empty string."""
        core = core_of(shape, OVERLAP_SLACK * self._cell)
        if any(core.distance(shapely.points(place)) < radius for place, radius in self.people):
            self.bumps += 1
            return "a person"
        return (
            self.obstacles.within(core, 0, ignore)
            if self.obstacles.workspace.contains(core)
            else "the boundary"
        )

    def _check_reach(self, item: MapObject, grasp: Grasp) -> None:
        """Turn to an object. Raises `StepFailed` unless the robot is at the grasp point with nothing in between."""
        slack, here = POSITION_SLACK * self._cell, self.pose.point
        if math.dist(here, skill_of(grasp).start_poses(item, self._robot)[grasp]) > slack:
            raise StepFailed(f"the robot is not at grasp point {grasp.index} of {item.id}")
        arm = shapely.shortest_line(shapely.points(here), shapely.polygons(item.footprint))
        if arm.length > slack:
            tip = arm.interpolate(arm.length - slack).coords[0]
            obstacle = self.obstacles.within(shapely.linestrings([here, tip]), 0, ignore=item.id)
            if obstacle:
                raise StepFailed(f"{obstacle} stands between the robot and {item.id}")
        self.turn_to(bearing(here, item.pose))
