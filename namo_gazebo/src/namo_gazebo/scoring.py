"""Judges a trial from Gazebo's own state, whatever the robot believes."""

from __future__ import annotations

import math
from typing import Collection, Dict, List, Mapping, NamedTuple, Optional

import shapely

from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_named, skill_of
from namo_core.values.footprint import body_at
from namo_core.values.geometry import Point, Pose
from namo_core.values.snapshot import Robot
from namo_core.values.steps import StepKind, StepRequest
from namo_gazebo.world import ROBOT_MODEL, model_name
from namo_sim.scenario import Scenario

MAX_TILT = math.radians(10)
"""A model that leans further than this is not upright."""
MAX_HEIGHT = 0.01
"""An object that ends more than this many metres above or below the floor is not on it."""
MOVED_M = 0.01
"""An object that ends further than this from where it began has been moved."""
MAX_AIM_ERROR = 0.2
"""A grasp or push that is aimed further than this, in metres, from every real object is aimed at something else."""
MAX_OVERSHOOT = 0.3
"""A push may take its object this many metres further than was planned."""
MAX_MOVE_OUTSIDE_PUSH = 0.02
"""An object that goes further than this, in metres, while it is not being pushed was driven into."""


class Body(NamedTuple):
    """A model's position in metres, and the angle between its z axis and the vertical."""

    x: float
    y: float
    z: float = 0.0
    tilt: float = 0.0


def tilt_of(qx: float, qy: float) -> float:
    """Return the angle between a model's z axis and the vertical, from the x and y of its unit quaternion."""
    return 2 * math.asin(min(math.hypot(qx, qy), 1.0))


def is_an_object(scenario: Scenario, bodies: Mapping[str, Body], point: Point) -> bool:
    """Return whether a real object stands at the world point that a grasp or a push is aimed at."""
    return any(math.dist(bodies[model_name(item.id)][:2], point) < MAX_AIM_ERROR for item in scenario.objects)


class PushWatch:
    """Checks that an object which can only be pushed moves during pushes alone, and no further than planned."""

    def __init__(self, scenario: Scenario) -> None:
        self.faults: List[str] = []
        self.worst_overshoot: Optional[float] = None
        self._positions: Dict[str, Point] = {}
        for item in scenario.objects:
            skills = set(item.kind.skills) & set(scenario.task.robot.skills)
            if {skill_named(name).controller for name in skills} == {Controller.PUSH}:
                self._positions[item.id] = item.pose.point
        self._planned: Optional[float] = None

    def begin_step(self, bodies: Mapping[str, Body], planned: Optional[float] = None) -> None:
        """Judge how the objects have moved since the last call.

        If the step that begins is a push, `planned` is its length in metres.
        """
        for name, before in self._positions.items():
            self._positions[name] = now = Point(*bodies[model_name(name)][:2])
            moved = math.dist(before, now)
            if self._planned is None:
                if moved > MAX_MOVE_OUTSIDE_PUSH:
                    self.faults.append(f"{name} moved {moved:.2f} m outside a push")
                continue
            overshoot = moved - self._planned
            self.worst_overshoot = max(round(overshoot, 3), self.worst_overshoot or 0.0)
            if overshoot > MAX_OVERSHOOT:
                self.faults.append(f"a push took {name} {overshoot:.2f} m further than planned")
        self._planned = planned


class OutlineWatch:
    """Measures how near a robot's footprint comes to a scenario's fixed obstacles.

    `least_gap` is in metres. It is None for a round robot, and in a world whose walls the scenario does not list.
    """

    def __init__(self, scenario: Scenario, robot: Robot) -> None:
        self._robot = robot
        self._walls = shapely.union_all([shapely.Polygon(each.outline) for each in scenario.fixed])
        self.least_gap: Optional[float] = None

    @property
    def faults(self) -> List[str]:
        return ["the robot's outline touched a wall or furniture"] if self.least_gap == 0 else []

    def add(self, true_pose: Pose) -> None:
        if self._robot.footprint and not self._walls.is_empty:
            gap = round(body_at(self._robot, true_pose).distance(self._walls), 3)
            self.least_gap = gap if self.least_gap is None else min(gap, self.least_gap)


class StepJudge:
    """Judges each step by Gazebo's state: what a grasp or a push is aimed at, and what moves meanwhile."""

    def __init__(self, scenario: Scenario) -> None:
        self.pushes = PushWatch(scenario)
        self._scenario = scenario
        self._misses: List[str] = []

    @property
    def faults(self) -> List[str]:
        return self._misses + self.pushes.faults

    def begin_step(self, request: StepRequest, true_pose: Pose, bodies: Mapping[str, Body]) -> None:
        """Judge a step as it begins. `true_pose` is the robot's pose in Gazebo at that time."""
        step, target = request.step, request.step.target
        if target is None:
            self.pushes.begin_step(bodies)
            return
        is_push = step.kind is StepKind.MANIPULATE and skill_of(target.grasp).controller is Controller.PUSH
        planned = math.dist(target.item.pose.point, step.to.point) if is_push else None
        self.pushes.begin_step(bodies, planned)
        if is_push or step.kind is StepKind.GRASP:
            # The object's pose is in the robot's own map, which may be off. Only where it is from the robot counts.
            aim = true_pose.to_world(request.snapshot.pose.to_local(target.item.pose))
            if not is_an_object(self._scenario, bodies, aim):
                self._misses.append(
                    f"it tried to {step.name} something at ({aim.x:.2f}, {aim.y:.2f}) that is no object"
                )


def faults(scenario: Scenario, bodies: Mapping[str, Body], touched: Collection[str]) -> List[str]:
    """Return a sentence for each thing that keeps a trial from being a success.

    `bodies` is the end state, by model name. `touched` names the models that touched a wall or furniture at any time.
    That is no fault in an object that was never moved, which may have stood against one from the start.
    """
    found = []
    robot, goal = bodies[ROBOT_MODEL], scenario.task.goal
    if not goal.contains(robot):
        found.append(f"the robot ended {math.dist(robot[:2], goal.center):.2f} m from the goal's centre")
    if not robot.tilt <= MAX_TILT:
        found.append("the robot tipped over")
    if ROBOT_MODEL in touched:
        found.append("the robot touched a wall or furniture")
    for item in scenario.objects:
        name = model_name(item.id)
        body = bodies[name]
        if not body.tilt <= MAX_TILT:
            found.append(f"{item.id} is not upright")
        elif not abs(body.z) <= MAX_HEIGHT:
            found.append(f"{item.id} is not on the floor")
        if name in touched and math.dist(body[:2], item.pose.point) > MOVED_M:
            found.append(f"{item.id} touched a wall or furniture")
    return found
