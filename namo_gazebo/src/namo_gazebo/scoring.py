"""Judges a trial from Gazebo's own state, whatever the robot believes."""

from __future__ import annotations

import math
from typing import Collection, List, Mapping, NamedTuple, Optional

from namo_core.values.geometry import Point
from namo_core.values.grasp import PUSH
from namo_gazebo.world import ROBOT_MODEL, model_name
from namo_sim.scenario import Scenario

MAX_TILT = math.radians(10)
MAX_HEIGHT = 0.01
MOVED = 0.01
MISTAKEN = 0.2
"""A try whose object is further than this, in metres, from every real one is a try at something else."""
MAX_OVERSHOOT = 0.3
"""A push may take its object this many metres further than was planned."""
BUMPED = 0.02
"""An object that goes further than this, in metres, while it is not being pushed was driven into."""


class Body(NamedTuple):
    """Where a model's origin is, and the angle between its z axis and the vertical."""

    x: float
    y: float
    z: float = 0.0
    tilt: float = 0.0


def tilt_of(qx: float, qy: float) -> float:
    """From the x and y of a unit quaternion."""
    return 2 * math.asin(min(math.hypot(qx, qy), 1.0))


def is_an_object(scenario: Scenario, bodies: Mapping[str, Body], point: Point) -> bool:
    """Whether a real object stands where the robot, by its true pose, reaches for one."""
    return any(math.dist(bodies[model_name(item.id)][:2], point) < MISTAKEN for item in scenario.objects)


class PushWatch:
    """Checks that an object which can only be pushed moves during pushes alone, and no further than planned."""

    def __init__(self, scenario: Scenario) -> None:
        self.faults: List[str] = []
        self.worst_overshoot: Optional[float] = None
        self._places = {
            item.id: item.pose.point
            for item in scenario.objects
            if {*item.kind.skills} & {*scenario.task.robot.skills} == {PUSH}
        }
        self._planned: Optional[float] = None

    def begin_step(self, bodies: Mapping[str, Body], planned: Optional[float] = None) -> None:
        """Judge what has happened since the last call. `planned` is the length of the push that begins, if one does."""
        for name, before in self._places.items():
            self._places[name] = now = Point(*bodies[model_name(name)][:2])
            moved = math.dist(before, now)
            if self._planned is None:
                if moved > BUMPED:
                    self.faults.append(f"{name} moved {moved:.2f} m outside a push")
                continue
            overshoot = moved - self._planned
            self.worst_overshoot = max(round(overshoot, 3), self.worst_overshoot or 0.0)
            if overshoot > MAX_OVERSHOOT:
                self.faults.append(f"a push took {name} {overshoot:.2f} m further than planned")
        self._planned = planned


def faults(scenario: Scenario, bodies: Mapping[str, Body], touched: Collection[str]) -> List[str]:
    """What keeps a trial from counting. `bodies` is the end state, by model name.

    `touched` names the models that touched a wall or furniture at any time. An object that was never
    moved may have stood against one from the start.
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
        if name in touched and math.dist(body[:2], item.pose.point) > MOVED:
            found.append(f"{item.id} touched a wall or furniture")
    return found
