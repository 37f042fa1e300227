"""Judges a trial from Gazebo's own state, whatever the robot believes."""

from __future__ import annotations

import math
from typing import Collection, Dict, List, Mapping, NamedTuple, Optional

from namo_core.skills.base import Controller
from namo_core.skills.registry import skill_named
from namo_core.values.geometry import Point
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
