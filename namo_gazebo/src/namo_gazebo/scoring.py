"""Judges a trial from Gazebo's own state, whatever the robot believes."""

from __future__ import annotations

import math
from typing import Collection, List, Mapping, NamedTuple

from namo_core.values.geometry import Point
from namo_gazebo.world import ROBOT_MODEL, model_name
from namo_sim.scenario import Scenario

MAX_TILT = math.radians(10)
MAX_HEIGHT = 0.01
MOVED = 0.01
MISTAKEN = 0.2
"""A try whose object is further than this, in metres, from every real one is a try at something else."""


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
